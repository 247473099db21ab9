import fc from 'fast-check';
import { expect, test } from 'vitest';
import { KEY, readBack, readingOf } from '../kernel/read-back.js';
import { temporaryFolder } from '../support/folder.js';
import { damaged, forAll, joined } from '../support/property.js';
import { objects, read, ROWS, twice, WRITERS } from '../support/texts.js';

const folder = temporaryFolder();
const saved = (text: string, name = 'in.json') => folder.write(name, text);
const LIST = JSON.stringify(objects(ROWS));

test.each([
  ['compact', LIST],
  ['pretty', `\ufeff\r\n${JSON.stringify(objects(ROWS), null, '\t').replaceAll('\n', '\r\n')}\r\n`],
  ['under a key', WRITERS['pretty.json'](ROWS)],
  ['behind brackets in strings and deeper lists', `{"a":"[{\\"","b":{"c":[{}]},"rows":${LIST}}`],
  ['with commas first', `{"rows":${LIST.replaceAll('},', '}\n,')}}`],
  ['really JSON Lines', WRITERS['in.jsonl'](ROWS)],
])('an array is read, under any name: %s', async (_, text) => {
  for (const name of ['in.json', 'download']) {
    expect(await read(saved(text, name))).toMatchObject({ rows: ROWS, records: 6, warnings: [] });
  }
});

test('JSON Lines are known as such when the first is long and holds a list', async () => {
  const line = JSON.stringify({ replies: [{ by: 'x'.repeat(100_000) }], text: 'same' });
  expect(await read(saved(`${line}\n${line}\n`))).toMatchObject({ records: 2, inputs: [{ format: 'jsonl' }] });
});

test('an array of strings has a text in each', async () => {
  expect((await read(saved('["a b", "c", "a b"]'))).rows).toEqual(['1', '3'].map((id) => [id, 'a b']));
});

test('two lists need --json-key', async () => {
  const path = saved(`{"users":[{"text":"x"}],"posts":${LIST}}`);
  await expect(read(path)).rejects.toThrow(/"users" and "posts"[^]*--json-key/);
  await expect(read(path, { jsonKey: 'post' })).rejects.toThrow(/no array under "post"[^]*"users" and "posts"/);
  expect((await read(path, { jsonKey: 'posts' })).rows).toEqual(ROWS);
});

test('JSON without a list says so', async () => {
  const nested = { data: { items: objects(ROWS) } };
  await expect(read(saved(JSON.stringify(nested, null, 2)))).rejects.toThrow(/no array of records/);
  expect((await read(saved(JSON.stringify(nested)), { show: [] })).notes.join()).toContain('read as one record');
});

test.each([
  ['cut behind a record', LIST.slice(0, -1), /cut short/, 0],
  ['cut behind a line', `${LIST.slice(0, -1)}\n`, /cut short/, 0],
  ['cut in a record', `${LIST.slice(0, -1)},{"id":"c","te`, /line 1: the JSON is broken/, 1],
  ['a trailing comma', `${LIST.slice(0, -1)},\n]`, /line 2: the JSON is broken/, 1],
])('%s stops the run, or is skipped with a warning', async (_, text, message, malformed) => {
  await expect(read(saved(text))).rejects.toThrow(message);
  const found = await read(saved(text), { onError: 'skip' });
  expect(found).toMatchObject({ rows: ROWS, skipped: { malformed } });
  expect(found.warnings.join()).toMatch(message);
});

test.each([`{"rows":${LIST}`, LIST + LIST])('an array must end its file: %#', async (text) => {
  await expect(read(saved(text))).rejects.toThrow(/list of records ends/);
});

test('splits may fall anywhere, also among inner objects that look like records', async () => {
  const rows = twice(['one },{"id" two', 'three', 'four']);
  const path = saved(JSON.stringify(objects(rows).map((row) => ({ ...row, inner: objects(ROWS) }))));
  for (const splitSize of [1, 7, 100]) expect((await read(path, { splitSize })).rows).toEqual(rows);
  expect((await read(path, { splitSize: 50, threads: 3 })).rows).toEqual(rows);
});

const strings = joined(fc.constantFrom(...'a é"\\,[]{}\n😀', '},{"key"'), 6);
const records = fc.array(fc.record({ key: fc.constant(KEY), a: strings, b: strings, other: fc.jsonValue() }), {
  minLength: 1,
  maxLength: 4,
});
const tails = fc.tuple(records, fc.nat(2)).map(([list, indent]) => JSON.stringify(list, null, indent).slice(1));
const START = `[{"key":"${KEY}","a":"1","b":"2"},{"key":"${KEY}","a":"3","b":"4"},`;

function parsed(text: string) {
  try {
    return readingOf(JSON.parse(text));
  } catch {
    return 'broken';
  }
}

test('arrays have the values that JSON.parse finds, and are broken where it finds them so', () =>
  forAll(
    80,
    fc.tuple(fc.oneof(tails, damaged(tails, [...'",[]{}\\'])), fc.integer({ min: 20, max: 300 })),
    async ([tail, splitSize]) => {
      expect(await readBack(saved(START + tail), { splitSize, threads: 1 })).toEqual(parsed(START + tail));
    },
  ));
