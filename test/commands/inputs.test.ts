import { Readable } from 'node:stream';
import { expect } from 'vitest';
import { groups, pairs } from '../../src/index.js';
import { CHAIN, CHAIN_CSV, CHAIN_PAIRS } from '../cli/samples.js';
import { test } from '../cli/sandbox.js';

const PAIRS = [
  { idA: 'a', idB: 'b', similarity: 9 / 11 },
  { idA: 'b', idB: 'c', similarity: 9 / 11 },
];

async function* slowly<Item>(items: Item[]) {
  for (const item of items) yield await new Promise<Item>((resolve) => setImmediate(resolve, item));
}

test.for([
  ['an array', () => CHAIN],
  ['an iterator', () => CHAIN.values()],
  ['an async generator', () => slowly(CHAIN)],
  ['a stream of objects', () => Readable.from(CHAIN)],
] as const)('takes %s', async ([, records]) => {
  const found = [];
  for await (const pair of pairs(records())) found.push(pair);
  expect(found).toEqual(PAIRS);
});

test('takes a path or several', async ({ box }) => {
  box.write({ 'in.csv': CHAIN_CSV, 'more.jsonl': JSON.stringify({ id: 'y', text: CHAIN[1].text }) });
  expect(await pairs(box.path('in.csv')).toArray()).toEqual(PAIRS);
  expect(await pairs(['in.csv', 'more.jsonl'].map(box.path)).toArray()).toEqual([
    PAIRS[0],
    { idA: 'x', idB: 'y', similarity: 1 },
    PAIRS[1],
  ]);
});

test('no records give no rows', async () => {
  expect(await groups([]).toArray()).toEqual([]);
});

test('ids are strings, and a record without one goes by its number', async () => {
  const members = await groups([{ id: 7, text: 't' }, { id: 2n ** 64n, text: 't' }, { text: 't' }]).toArray();
  expect(members.map(({ id }) => id)).toEqual(['7', '18446744073709551616', '3']);
});

test('ready tokens are taken untouched', async () => {
  const records = [{ text: ['New York', 'the', 'C++'] }, { text: ['new york', 'the', 'C'] }];
  expect(await pairs(records, { shingle: 1, threshold: 0.1, method: 'exact', stopwords: 'en' }).toArray()).toEqual([
    { idA: '1', idB: '2', similarity: 1 / 5 },
  ]);
});

test.for([
  [{ code: 'drop' }, '<p>same</p><code>x</code>', '<p>same</p><pre>y</pre>'],
  [{ code: 'only' }, '<p>x</p><code>same</code>', '<p>y</p><pre>same</pre>'],
  [{ minTokenLength: 3 }, 'an old ale', 'old ale'],
  [{ shingle: 1 }, 'one two three', 'three two one'],
  [{ unit: 'char', shingle: 2 }, 'abab', 'baba'],
] as const)('%j makes two texts equal', async ([options, first, second]) => {
  const records = [{ text: first }, { text: second }];
  expect(await pairs(records, { threshold: 1 }).toArray()).toEqual([]);
  expect(await pairs(records, { threshold: 1, ...options }).toArray()).toEqual([{ idA: '1', idB: '2', similarity: 1 }]);
});

test('show and distance add properties', async () => {
  const [pair] = await pairs(CHAIN, { show: 'title', distance: true }).toArray();
  expect(pair).toEqual({ ...PAIRS[0], distance: expect.closeTo(2 / 11, 12), title_a: 'First', title_b: 'Second' });
});

test('write() makes the file that the command line would', async ({ box }) => {
  expect(await pairs(CHAIN).write({ output: box.path('out.csv') })).toMatchObject({ records: 4, pairs: 2 });
  expect(box.read('out.csv')).toBe(CHAIN_PAIRS);
});
