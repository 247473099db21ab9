// Nothing here is timed. The shapes are so large that quadratic work would run into the test's time-out.

import { truncateSync } from 'node:fs';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { dedup, TwinsiftError, type DedupOptions } from '../../src/index.js';
import { temporaryFolder } from '../support/folder.js';
import { damaged, forAll, joined } from '../support/property.js';
import { times } from '../support/random.js';
import { csv, FILLER, SENTENCES, twice, WRITERS } from '../support/texts.js';

const folder = temporaryFolder();
const MEGA = 1 << 20;

async function outcome(name: string, content: string | Buffer, options: DedupOptions = {}): Promise<number | string> {
  try {
    const { summary } = await dedup(folder.write(name, content), { threads: 1, ...options });
    return summary.records;
  } catch (error) {
    if (error instanceof TwinsiftError) return error.message;
    throw error;
  }
}

// Elsewhere a file with a hole may really take up its size.
test.runIf(process.platform === 'linux')('an unclosed quote is refused without reading the rest', async () => {
  const path = folder.write('huge.csv', csv([['1', 'a'], ['2', '"b'], ...FILLER], { cell: (text) => text }));
  truncateSync(path, 2 ** 33);
  await expect(dedup(path, { threads: 1, maxRecordSize: '1M' })).rejects.toThrow(/line 3: .*does not close within/);
});

test.each(Object.entries(WRITERS))('a record in %s may be as large as --max-record-size', async (name, write) => {
  const content = write([
    ['1', 'a'],
    ['2', 'word '.repeat(MEGA / 4)],
    ['3', 'b'],
  ]);
  expect(await outcome(name, content, { maxRecordSize: '2M' })).toBe(3);
  expect(await outcome(name, content, { maxRecordSize: '1M' })).toContain('--max-record-size');
});

const ROW = '<row text="a"/>';
const SHAPES: [string, string, () => string, number | RegExp, DedupOptions?][] = [
  ['a 20 MB record', 'in.csv', () => `text\n"${'some words\n'.repeat(2e6)}"\n`, 1],
  ['nested tags', 'in.csv', () => `text\n${'<div>'.repeat(1e5)}a${'</div>'.repeat(1e5)}`, 1],
  ['a megabyte of <', 'in.csv', () => `text\n${'<'.repeat(MEGA)}`, 1],
  ['a megabyte of &', 'in.csv', () => `text\n${'&'.repeat(MEGA)}`, 1],
  ['both, as HTML', 'in.csv', () => `text\n${'<'.repeat(MEGA)}\n${'&'.repeat(MEGA)}`, 2, { html: 'on' }],
  ['columns of one name', 'in.csv', () => `${'a,'.repeat(1e5)}\n${'b,'.repeat(1e5)}`, 1],
  ['malformed rows', 'in.csv', () => `id,text\n${'1,"a\n'.repeat(1e5)}`, 1e5, { onError: 'skip' }],
  ['keys in one record', 'in.jsonl', () => `{${times(1e5, (i) => `"k${i}":"v"`)}}`, 1],
  [
    'a new key in each record',
    'in.jsonl',
    () => times(9e4, (i) => `{"k${i}":1}\n`).join(''),
    /no column/,
    { text: 'x' },
  ],
  ['nested JSON', 'in.json', () => `[{"text":${'['.repeat(MEGA)}${']'.repeat(MEGA)}}]`, /levels deep/],
  ['comments that never close', 'in.xml', () => `<a>${`${ROW}<!--`.repeat(1e5)}</a>`, 2e5, { onError: 'skip' }],
  ['comments behind the root', 'in.xml', () => `<a>${ROW}</a>${'<?'.repeat(MEGA / 2.1)}`, /not as it should/],
  ['spaces behind the root', 'in.xml', () => `<a>${ROW}</a${' '.repeat(MEGA - 9)}x`, /not as it should/],
  ['a root that is all name', 'in.xml', () => `<${'a'.repeat(MEGA)}`, /XML is broken/],
];

test.each(SHAPES)('time is linear for %s', async (_, name, content, expected, options) => {
  expect(await outcome(name, content(), options)).toEqual(
    typeof expected === 'number' ? expected : expect.stringMatching(expected),
  );
});

const PIECES = [
  ...'",;\t|\n\r\\{}[]:<>/=& aé\0',
  '\ufeff',
  'sep=',
  'text',
  '<row ',
  '<!--',
  '<?xml ',
  '{"text":',
  '\\u',
];
const soup = joined(fc.constantFrom(...PIECES), 30);
const sound = fc.constantFrom(...Object.values(WRITERS).map((write) => write(twice(SENTENCES.french))));
const cut = fc.tuple(sound, fc.nat(400), soup).map(([text, length, tail]) => text.slice(0, length) + tail);
const encoded = fc
  .tuple(
    fc.oneof(soup, cut, damaged(damaged(sound, PIECES), PIECES)),
    fc.constantFrom('utf8', 'utf8', 'cp1252', 'utf16', 'utf16be', 'gbk'),
  )
  .map(([text, encoding]) => iconv.encode(text, encoding));

test('any bytes give a result or a clear error, the same wherever the splits fall', () =>
  forAll(
    100,
    fc.tuple(
      fc.oneof(
        { arbitrary: encoded, weight: 6 },
        fc.uint8Array({ maxLength: 60 }).map((bytes) => Buffer.from(bytes)),
      ),
      fc.constantFrom('any', 'any', 'any.csv', 'any.tsv', 'any.json', 'any.jsonl', 'any.xml', 'any.txt'),
      fc.constantFrom('fail' as const, 'skip' as const),
      fc.integer({ min: 5, max: 60 }),
    ),
    async ([bytes, name, onError, splitSize]) => {
      const options = { onError, output: folder.path('out') };
      expect(await outcome(name, bytes, { ...options, splitSize })).toBe(await outcome(name, bytes, options));
    },
  ));
