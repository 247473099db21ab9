// JSON files that are one record each, and hold a list.

import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { dedup, pairs } from '../../src/index.js';
import { temporaryFolder } from '../support/folder.js';
import { Random, times } from '../support/random.js';

const folder = temporaryFolder();
const random = new Random(15);
const words = (count: number) => random.words(count).join(' ');
const SYSTEM = { role: 'system', content: words(200) };
const turns = () => [SYSTEM, { role: 'user', content: words(9) }];

let folders = 0;
function saved(files: Record<string, string>) {
  const name = `in${folders++}`;
  const paths = Object.entries(files).map(([file, content]) => {
    mkdirSync(dirname(folder.path(`${name}/${file}`)), { recursive: true });
    return folder.write(`${name}/${file}`, content);
  });
  return { input: folder.path(name), paths, output: `${folder.path(`${name}-kept`)}/` };
}
const numbered = (values: unknown[], indent = 0) =>
  saved(Object.fromEntries(values.map((value, i) => [`${i}.json`, JSON.stringify(value, null, indent)])));

test('a chat on one line is one record', async () => {
  const [a, b] = times(2, () => ({ messages: turns() }));
  const { input, output } = numbered([a, b, a]);
  expect((await dedup(input, { output })).summary).toMatchObject({ records: 3, kept: 2, warnings: [] });
  expect(JSON.parse(readFileSync(`${output}1.json`, 'utf8'))).toEqual(b);
});

test.for<[string, () => unknown]>([
  ['under a key', () => ({ id: 1, messages: turns() })],
  ['as a bare list', turns],
  ['from ShareGPT', () => ({ conversations: [{ from: 'human', value: 'Hello there' }] })],
])('any other chat stops dedup, and others warn once: %s', async ([, chat]) => {
  const { input, output } = numbered(times(2, chat), 2);
  await expect(dedup(input, { output })).rejects.toThrow(/0.json is one chat[^]*--input-format json/);
  expect(existsSync(`${output}0.json`)).toBe(false);
  const found = pairs(input);
  await found.toArray();
  expect(found.summary.warnings).toEqual([expect.stringContaining('is one chat')]);
  expect((await dedup(input, { output, inputFormat: 'json' })).summary.removed).toBe(1);
});

test.for([
  [{ role: 'nurse', content: 'Night shifts' }],
  [{ id: 1, sent: '2024-01-01', role: 'user', content: 'Hello there' }],
])('a table with roles is no chat: %j', async ([row]) => {
  expect((await dedup(numbered([[row, row]]).input)).summary).toMatchObject({ records: 2, removed: 1 });
});

test('an article keeps the authors that another has too', async () => {
  const articles = times(2, () => ({ authors: [{ name: 'The editors' }], text: words(30) }));
  const { input, paths, output } = numbered(articles, 2);
  expect((await dedup(input, { output })).summary).toMatchObject({ records: 2, removed: 0 });
  expect(JSON.parse(readFileSync(`${output}1.json`, 'utf8'))).toEqual(articles[1]);
  await expect(dedup(paths)).rejects.toThrow(/a text of its own[^]*--json-key authors/);
  expect((await dedup(paths, { jsonKey: 'authors' })).summary.removed).toBe(1);
});

test.for<[string, (part: number) => string, object]>([
  ['Spark', (part) => `part-0000${part}-0b7e3a52-6c1d-4f0a-9d3e-5a8c2b7f1e44-c000.json`, { tags: [{ name: 'news' }] }],
  ['DuckDB', (part) => `day=${part}/data_0.json`, {}],
])('a part of one line is JSON Lines too, as %s names it', async ([, nameOf, more]) => {
  const [a, b] = times(2, () => `${JSON.stringify({ said: words(9), ...more })}\n`);
  const { summary } = await dedup(saved({ [nameOf(0)]: a + b, [nameOf(1)]: b }).input);
  expect(summary).toMatchObject({ records: 3, removed: 1 });
});
