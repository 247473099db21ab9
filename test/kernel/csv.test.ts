import { parse, type CsvError } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../support/folder.js';
import { damaged, forAll, joined } from '../support/property.js';
import { KEY, readBack, readingOf, type Reading } from './read-back.js';

const folder = temporaryFolder();
const LINE_ENDS = ['\r\n', '\n', '\r'];

function withHead(body: string, delimiter: string): string {
  return `key,a,b\n${KEY},1,2\n${KEY},3,4\n`.replaceAll(',', delimiter) + body;
}

function scanned(document: string, delimiter: string): Promise<Reading> {
  return delimiter === '\t'
    ? readBack(folder.write('rows.tsv', document))
    : readBack(folder.write('rows.csv', document), { delimiter });
}

/** csv-parse's reading, with rows of any length. Undefined if it stumbles on a quote that the kernel may let pass. */
function parsed(document: string, delimiter: string): Reading | undefined {
  try {
    const options = { delimiter, bom: true, record_delimiter: LINE_ENDS, relax_column_count: true, raw: true };
    const rows = (parse(document, options) as unknown as { record: string[]; raw: string }[])
      .filter(({ raw }) => raw.replaceAll(delimiter, '').replace(/[ \r\n]/g, '') !== '')
      .map(({ record }) => record);
    if (rows.some((row) => /[^ ]/.test(row.slice(3).join('')))) return 'broken';
    return readingOf(rows.slice(1).map(([key, a, b]) => ({ key, a, b })));
  } catch (error) {
    return (error as CsvError).code === 'CSV_QUOTE_NOT_CLOSED' ? 'broken' : undefined;
  }
}

function rows(delimiter: string): fc.Arbitrary<string> {
  const value = joined(
    fc.constantFrom(...'ab",;\t\\é東😀', 'x y', 'x'.repeat(15), ...LINE_ENDS, `\n${KEY}${delimiter}`),
    8,
  );
  const field = fc
    .tuple(value, fc.boolean())
    .map(([value, always]) =>
      always || /["\r\n]/.test(value) || value.includes(delimiter) ? `"${value.replaceAll('"', '""')}"` : value,
    );
  return joined(
    fc.tuple(field, field, fc.constantFrom(...LINE_ENDS)).map(([a, b, end]) => [KEY, a, b].join(delimiter) + end),
    6,
  );
}

describe.each([',', '\t', ';'])('with the delimiter %j', (delimiter) => {
  test('sound documents have the values that csv-parse finds', () =>
    forAll(
      20,
      fc.tuple(rows(delimiter), fc.constantFrom('', '\ufeff'), fc.boolean()),
      async ([body, bom, lastLineEnds]) => {
        const document = bom + withHead(lastLineEnds ? body : body.replace(/\r?\n?$/, ''), delimiter);
        expect(await scanned(document, delimiter)).toEqual(parsed(document, delimiter));
      },
    ));

  test('damaged documents are broken, or not, as for csv-parse', () =>
    forAll(30, damaged(rows(delimiter), ['"', `${delimiter}"`, delimiter, '\n', '\r']), async (body) => {
      const document = withHead(body, delimiter);
      const expected = parsed(document, delimiter);
      fc.pre(expected !== undefined);
      expect(await scanned(document, delimiter)).toEqual(expected);
    }));
});

test.each([
  ['a short row', 'x', ['x', null]],
  ['empty fields past the last column', 'x,y,,', ['x', 'y']],
  ['empty rows', 'x,y\n\n,,\n  ', ['x', 'y']],
  ['a quote inside an unquoted field', '5" nail,y', ['5" nail', 'y']],
  ['a field that only starts with a quotation', '"Yes" she said,y', ['"Yes" she said', 'y']],
  ['spaces around a quoted field', ' "x,z" ,y', ['x,z', 'y']],
])('lenient on purpose: %s', async (_, fields, values) => {
  const document = withHead(`${KEY},${fields}\n`, ',');
  expect(() => parse(document)).toThrow();
  expect(await scanned(document, ',')).toEqual({ records: 3, values: [['1', '2'], ['3', '4'], values] });
});

test.each([
  ['a quote that never closes', '"x,y'],
  ['a quote that the next row seems to close', `"x,y\n${KEY},"z",y`],
  ['text after a quoted delimiter', '"x,z" more,y'],
  ['a field too many', 'x,y,z'],
])('broken for both: %s', async (_, fields) => {
  const document = withHead(`${KEY},${fields}\n`, ',');
  expect(() => parse(document)).toThrow();
  expect(await scanned(document, ',')).toBe('broken');
});
