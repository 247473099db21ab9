import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { explain, pairs, type ExplainOptions } from '../../src/index.js';
import { test } from '../cli/sandbox.js';
import { comparison, type ScoreOptions } from '../reference/measures.js';
import { questions } from '../support/collections.js';
import { Random } from '../support/random.js';
import { recordsOf } from '../support/rows.js';

const texts = questions(new Random(6), 30);
const records = recordsOf(texts);
const record = texts.map((_, id) => String(id));

test.for<ExplainOptions & ScoreOptions>([
  {},
  { bands: 1, rows: 12, threshold: 0.1, shingle: 1 },
  { code: 'separate', bands: 1, rows: 3, threshold: 0.3 },
  { measure: 'containment', code: 'drop', minTokens: 4 },
  { measure: 'cosine', code: 'separate', requireCode: true, idf: 'spark', threshold: 0.2 },
  { measure: 'cosine', shingle: 2, skipGrams: 1, threshold: 0.3 },
])('with %j, the verdicts are those of pairs and the scores those of the reference', async (given) => {
  const options = { html: 'on', ...given } as const;
  const listed = (await pairs(records, options).toArray()).map(({ idA, idB }) => `${idA} ${idB}`);
  const explained = (await explain(records, { ...options, record })).pairs;
  const matches = explained.filter(({ match }) => match).map(({ idA, idB }) => `${idA} ${idB}`);
  expect(listed).not.toEqual([]);
  expect(matches.sort()).toEqual(listed.sort());
  if (given.bands) expect(explained.some(({ reason }) => reason.includes('but they share no band'))).toBe(true);

  for (const measure of ['jaccard', 'containment', 'cosine'] as const) {
    const compare = comparison(texts, { ...options, measure });
    const expected = explained.map(({ idA, idB }) => compare(Number(idA), Number(idB)).similarity);
    expect(explained.map((pair) => pair[measure])).toEqual(expected);
  }
});

const CSV = 'id,text\na,<p>The quick brown fox jumps</p>\nb,<p>The quick brown fox sleeps</p>\nc,<p>The end</p>\n';

test('explain answers in words', async ({ box }) => {
  box.write({ 'in.csv': CSV });
  const { status, stdout } = await box.run('explain in.csv --record a --record b');
  expect(status).toBe(0);
  expect(stdout).toMatch(/^Record a\n +Text +The quick brown fox jumps\n +Tokens +5: the quick brown fox jumps\n/);
  expect(stdout).toMatch(/Tf-idf +jumps 0\.\d+, quick/);
  expect(stdout).toMatch(/No match +their Jaccard similarity is 0.500000, below the threshold of 0.7/);
  expect(stdout).toContain('The quick brown fox [-jumps-] {+sleeps+}');
});

test('explain answers as data', async ({ box }) => {
  box.write({ 'in.csv': CSV });
  const { stdout } = await box.run('explain in.csv --record a --record b -t 0.5 --bands 400 --rows 1 --format jsonl');
  const [a, b, pair] = stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(a).toMatchObject({
    type: 'record',
    id: 'a',
    features: ['the quick brown', 'quick brown fox', 'brown fox jumps'],
  });
  expect(pair).toMatchObject({ id_a: 'a', id_b: 'b', match: true, containment: 0.666667, word_jaccard: 0.666667 });
  const agreeing = a.signature.flatMap((hash: number, i: number) => (hash === b.signature[i] ? i + 1 : []));
  expect(pair.bands_shared).toEqual(agreeing);
  expect(pair.minhash_estimate).toBe(agreeing.length / 400);
  expect(Math.abs(pair.minhash_estimate - 0.5)).toBeLessThan(0.1);
});

test('the ending of the output decides its format and compression', async ({ box }) => {
  const output = box.path('out.jsonl.gz');
  await explain(records, { record: '0', output });
  expect(JSON.parse(gunzipSync(readFileSync(output)).toString())).toMatchObject({ type: 'record', id: '0' });
});

test('explain needs a record that there is', async () => {
  await expect(explain(records, {})).rejects.toThrow('Name a record with --record ID');
  await expect(explain(records, { record: 'x' })).rejects.toThrow('--record: no record of the input has the id "x"');
});
