import fc from 'fast-check';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/folder.js';
import { damaged, forAll, joined } from '../support/property.js';
import { KEY, readBack, readingOf, type Reading, type Value } from './read-back.js';

const folder = temporaryFolder();
const HEAD = `{"key":"${KEY}","a":"1","b":"2"}\n{"key":"${KEY}","a":"3","b":"4"}\n`;

const scanned = (body: string): Promise<Reading> => readBack(folder.write('rows.jsonl', HEAD + body));

/** A lone surrogate has no UTF-8, and becomes a replacement character. */
const wellFormed = (value: unknown): Value => (typeof value === 'string' ? Buffer.from(value).toString() : null);

function parsed(body: string): Reading {
  try {
    const lines = (HEAD + body).split(/[\r\n]/).filter((line) => !/^[ \t]*$/.test(line));
    const records = lines.map((line) => JSON.parse(line));
    return readingOf(records.map(({ key, a, b }) => ({ key, a: wellFormed(a), b: wellFormed(b) })));
  } catch {
    return 'broken';
  }
}

const ESCAPES = [
  '\\"',
  '\\\\',
  '\\/',
  '\\b',
  '\\f',
  '\\n',
  '\\r',
  '\\t',
  '\\u0000',
  '\\u00E9',
  '\\u6771',
  '\\ud83d',
  '\\ude00',
];
const string = joined(fc.constantFrom(...ESCAPES, ...'a {}[],:é😀\u2028\x7f', 'x'.repeat(15)), 8).map(
  (text) => `"${text}"`,
);
const other = fc.oneof(
  fc.constantFrom(
    '-0',
    '10.25',
    '1E+5',
    '2e-07',
    'true',
    'false',
    'null',
    '[ ]',
    '{ }',
    '{"a":"inner","b":[1,{"key":2}]}',
  ),
  fc.json({ maxDepth: 2 }),
);
const line = fc
  .tuple(fc.oneof(string, string, fc.constant('null')), string, other, fc.constantFrom('', '', ' ', '\t'))
  .chain(([a, b, other, gap]) => {
    const members = [`"key"${gap}:${gap}"${KEY}"`, `"a":${a}`, `"\\u0062":${b}`, `"other":${gap}${other}`];
    return fc.shuffledSubarray(members, { minLength: 3 }).map((some) => `${gap}{${some.join(`${gap},${gap}`)}}${gap}`);
  });

test('sound documents have the values that JSON.parse finds', () =>
  forAll(30, fc.tuple(fc.array(line), fc.constantFrom('\n', '\r\n', '\r', '\n\n')), async ([lines, end]) => {
    expect(await scanned(lines.join(end))).toEqual(parsed(lines.join(end)));
  }));

test('a damaged line is broken, or not, as for JSON.parse', () =>
  forAll(100, damaged(line, [...'"\\{}[],:0-+.eu \t\0']), async (body) => {
    expect(await scanned(body)).toEqual(parsed(body));
  }));

test.each([
  '01',
  '1.',
  '.5',
  '+1',
  '1e',
  '-',
  'tru',
  'True',
  "'x'",
  '"\\x41"',
  '"\\u12g4"',
  '[1,]',
  '{"c":1,}',
  '{c:1}',
  '[1}',
])('broken for both: %j', async (value) => {
  const body = `{"key":"${KEY}","other":${value}}`;
  expect([await scanned(body), parsed(body)]).toEqual(['broken', 'broken']);
});

test.each([
  ['a number is kept as written', '12345678901234567890.0', '12345678901234567890.0'],
  ['an array is kept as written', '[1, "x"]', '[1, "x"]'],
  ['of two values under one name, the later counts', '"x","a":"y"', 'y'],
  ['lenient on purpose: Python’s NaN is no value', 'NaN', null],
  ['lenient on purpose: Python’s -Infinity is a number', '-Infinity', '-Infinity'],
  ['lenient on purpose: a form feed is white space', '\f1', '1'],
])('%s', async (_, written, value) => {
  const reading = await scanned(`{"key":"${KEY}","a":${written}}`);
  expect(reading).toEqual({
    records: 3,
    values: [
      ['1', '2'],
      ['3', '4'],
      [value, null],
    ],
  });
});

test.each(['1', 'null', '["x"]'])('strict on purpose: %s is no record', async (body) => {
  expect(await scanned(body)).toBe('broken');
});
