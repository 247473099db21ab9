import fc from 'fast-check';
import { SaxesParser } from 'saxes';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/folder.js';
import { damaged, forAll, joined } from '../support/property.js';
import { KEY, readBack, readingOf, type Reading } from './read-back.js';

const folder = temporaryFolder();

function dump(body: string): string {
  const head = `<row key="${KEY}" a="1" b="2" />\n<row key="${KEY}" a="3" b="4" />`;
  return `<?xml version="1.0" encoding="utf-8"?>\n<posts>\n${head}\n${body}\n</posts>\n`;
}

const scanned = (body: string): Promise<Reading> => readBack(folder.write('Posts.xml', dump(body)));

/** A dump holds rows and nothing else, so another element or loose text is a fault here too. */
function parsed(body: string): { reading: Reading; fault?: string } {
  const rows: Record<string, string>[] = [];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => {
    if (name === 'row') rows.push(attributes);
    else if (name !== 'posts') parser.fail('not a row');
  });
  parser.on('text', (text) => text.trim() && parser.fail('loose text'));
  try {
    parser.write(dump(body)).close();
    return { reading: readingOf(rows) };
  } catch (error) {
    return { reading: 'broken', fault: (error as Error).message };
  }
}

const REFERENCES = [
  '&lt;',
  '&gt;',
  '&amp;',
  '&quot;',
  '&apos;',
  '&#xA;',
  '&#xd;',
  '&#233;',
  '&#x1F600;',
  '&#00065;',
  '&amp;lt;',
];
const value = fc
  .tuple(joined(fc.constantFrom(...REFERENCES, ...'a >/="\'é東', 'x'.repeat(15)), 8), fc.constantFrom('"', "'"))
  .map(([text, quote]) => quote + text.replaceAll(quote, '') + quote);

function row(gap: fc.Arbitrary<string>): fc.Arbitrary<string> {
  return fc
    .tuple(value, value, value, gap, fc.constantFrom('/>', ' />', '></row>', '> </row >'))
    .chain(([a, b, other, gap, end]) =>
      fc
        .shuffledSubarray([`key="${KEY}"`, `a=${a}`, `b${gap}=${gap}${b}`, `other=${other}`], { minLength: 3 })
        .map((attributes) => `<row${gap}${attributes.join(gap)}${end}`),
    );
}

test('sound dumps have the values that saxes finds', () => {
  const between = fc.constantFrom('\n', '\r\n', '\r', '  ', '\t', '<!-- <row a="no"/> -->', '<?note <row ?>');
  return forAll(30, joined(fc.oneof(row(fc.constantFrom(' ', '\n  ', '\r\n\t')), between), 12), async (body) => {
    const { reading, fault } = parsed(body);
    expect(fault).toBeUndefined();
    expect(await scanned(body)).toEqual(reading);
  });
});

/** Faults that leave no doubt about the values, by saxes's words for them. */
const LENIENCIES = [
  ['no whitespace between attributes', 'a="x"b="y"', 'x'],
  ['duplicate attribute', 'a="w" a="x" b="y"', 'x'],
  ['disallowed character in attribute name', 'a="x" b="y" 1;="z"', 'x'],
  ['malformed character entity', 'a="&#x1B;" b="y"', '\x1b'],
];

test('a damaged row is broken, or not, as for saxes', () =>
  forAll(80, damaged(row(fc.constant(' ')), [...'"\'<>/=&;# x']), async (body) => {
    const { reading, fault } = parsed(body);
    fc.pre(!LENIENCIES.some(([words]) => fault?.includes(words)));
    expect(await scanned(body)).toEqual(reading);
  }));

test.each(LENIENCIES)('lenient on purpose: %s', async (words, attributes, a) => {
  const body = `<row key="${KEY}" ${attributes} />`;
  expect(parsed(body).fault).toContain(words);
  expect(await scanned(body)).toEqual({
    records: 3,
    values: [
      ['1', '2'],
      ['3', '4'],
      [a, 'y'],
    ],
  });
});

test('lenient on purpose: a line break in a value stays one, where XML makes it a space', async () => {
  expect(await scanned(`<row key="${KEY}" a="x\ny" />`)).toEqual({
    records: 3,
    values: [
      ['1', '2'],
      ['3', '4'],
      ['x\ny', null],
    ],
  });
});

test.each([
  'a="&nbsp;"',
  'a="&#;"',
  'a="&#xG;"',
  'a="&#X41;"',
  'a="&#65"',
  'a="&#x110000;"',
  'a="&#4294967361;"',
  'a="<"',
  'a=x',
  'a',
  '<a="x"',
])('broken for both: %s', async (attribute) => {
  const body = `<row key="${KEY}" ${attribute} />`;
  expect([await scanned(body), parsed(body).reading]).toEqual(['broken', 'broken']);
});
