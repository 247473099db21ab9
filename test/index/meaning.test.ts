// An index with embeddings answers as `similar --measure meaning` does.

import { copyFileSync, renameSync } from 'node:fs';
import { describe, expect, onTestFinished } from 'vitest';
import { dedup, Index, similar, type IndexOptions, type QueryOptions } from '../../dist/index.js';
import { test } from '../cli/sandbox.js';
import { temporaryFolder } from '../support/folder.js';
import { hasModels, MINILM, POTION, tokenizerOf, writeStaticModel } from '../support/models.js';
import { Random, times } from '../support/random.js';

const folder = temporaryFolder();
const WORDS = times(300, (i) => `word${i}`);
const vectorOf = (random: Random, length: number) => times(length, () => random.below(2001) / 1000 - 1);

/** It does not know the last words. */
function writeModel(path: string, seed: number): string {
  const random = new Random(seed);
  const rows = times(291, () => vectorOf(random, 24));
  return writeStaticModel(path, tokenizerOf(...WORDS.slice(0, 290)), rows);
}
const model = writeModel(folder.path('model'), 1);

/** With common and rare words, copies, and records that lack a title, a body, a known word or a vector. */
function posts(seed: number, count: number) {
  const random = new Random(seed);
  const words = (most: number) => times(random.below(most), () => WORDS[random.below(1 + random.below(300))]).join(' ');
  const made = times(count, (i) => ({
    title: i % 50 === 7 ? WORDS[295] : words(7),
    body: i % 50 === 7 || i % 31 === 5 ? '' : `<p>${words(40)}</p>`,
    vector: i % 40 === 9 ? null : vectorOf(random, 20),
  }));
  return made.map((post, i) => ({ id: String(i), site: random.below(3), ...(i % 10 === 3 ? made[i >> 1] : post) }));
}

let made = 0;
async function open(options: IndexOptions) {
  const index = await Index.open(folder.path(`${made++}.index`), { ...options, create: true });
  onTestFinished(() => index.close());
  return index;
}

async function expectAsSimilar(index: Index, records: object[], stored: object, asking: QueryOptions) {
  const options = { ...stored, measure: 'meaning', method: 'exact', ...asking } as const;
  const expected = await similar(records, { ...options, all: true }).toArray();
  expect(expected.length).toBeGreaterThan(10);
  for (const id of [...new Set(expected.map(({ queryId }) => queryId))].slice(0, 60)) {
    const found = await index.query({ id }, asking);
    // `all` gives copies a score of 1 even if they have no embedding.
    const wanted = expected.filter(({ queryId }) => queryId === id);
    const exact =
      found[0]?.similarity === wanted[0].similarity
        ? wanted
        : await similar(records, { ...options, queryId: id }).toArray();
    expect(found.map((match) => ({ ...match, queryId: id }))).toEqual(exact);
  }
}

describe.for<[string, IndexOptions]>([
  ['a title taken along', { model }],
  ['named columns', { model, text: 'body', wordWeight: 0.2, minTokens: 3 }],
  ['--within', { model, within: 'site' }],
  ['shingles', { model, shingle: 2 }],
  ['given vectors', { vectors: 'vector' }],
  ['given vectors and words', { vectors: 'vector', wordWeight: 0.3, within: 'site', minTokens: 2 }],
])('%s', ([, stored]) => {
  test('by id, after records were replaced and removed', { timeout: 120_000 }, async () => {
    const index = await open(stored);
    const [old, later] = [posts(1, 1100), posts(2, 1130)];
    await index.add(old);
    await expectAsSimilar(index, old, stored, {});
    // Few changes are followed one by one, and many have the search start anew.
    for (const count of [20, 1130, 1130]) {
      await index.add(later.slice(0, count));
      await index.remove(['1', '12']);
      const records = [...later.slice(0, count), ...old.slice(count)].filter(({ id }) => !['1', '12'].includes(id));
      await expectAsSimilar(index, records, stored, { k: 3 });
      if (count > 20) continue;
      for (const asking of [
        { wordWeight: 0 },
        { wordWeight: 1 },
        { wordWeight: 0.9, idf: 'spark', tf: 'raw' },
        { threshold: 0.5, k: 50 },
      ] as const)
        await expectAsSimilar(index, records, stored, asking);
    }
    expect((await index.info({ check: true })).records).toBe(1128);
  });

  test('the other measures and skipDuplicates answer as without embeddings', async () => {
    const records = posts(3, 200);
    const { text, within, shingle, minTokens } = stored;
    const plain = { text, within, shingle, minTokens };
    const [index, other] = [await open(stored), await open(plain)];
    const { skipped } = await index.add(records, { skipDuplicates: true });
    expect(skipped).toEqual((await other.add(records, { skipDuplicates: true })).skipped);
    expect(skipped).toEqual((await dedup(records, plain)).removed);
    for (const measure of ['cosine', 'jaccard', 'containment'] as const)
      expect(await index.queryAll(records, { measure }).toArray()).toEqual(
        await other.queryAll(records, { measure }).toArray(),
      );
  });
});

test.for<IndexOptions>([{ model }, { vectors: 'vector' }])(
  'a query from outside, and a record as one',
  async (stored) => {
    const [records, index] = [posts(4, 300), await open(stored)];
    await index.add(records);
    for (const { body, vector } of posts(5, 5)) {
      const queryText = stored.vectors ? JSON.stringify(vector) : `${body} word3`;
      const expected = await similar(records, { ...stored, measure: 'meaning', queryText, k: 400 }).toArray();
      const found = await index.query(stored.vectors ? { vector: Float64Array.from(vector!) } : { text: queryText }, {
        k: 400,
      });
      expect(found.map((match) => ({ ...match, queryId: 'query' }))).toEqual(expected);
    }
    const fromFile = await index.queryAll(records.slice(0, 3), { k: 4 }).toArray();
    for (const { id } of records.slice(0, 3)) {
      const others = fromFile.filter((row) => row.queryId === id && row.id !== id).slice(0, 3);
      expect(others).toEqual((await index.query({ id }, { k: 3 })).map((match) => ({ ...match, queryId: id })));
    }
  },
);

test('a bad vector is named, and a missing one counted', async () => {
  const index = await open({ vectors: 'v' });
  const { summary } = await index.add(
    [
      { key: 'a', v: [1, 0] },
      { key: 'b', v: [1, 1] },
      { key: 'c', v: [0, 0] },
    ] as never,
    { id: 'key' },
  );
  expect(summary).toMatchObject({ compared: 2, skipped: { noVector: 1 } });
  await expect(
    index.add([
      { key: 'd', v: [1, 2] },
      { key: 'e', v: [1, 2, 3] },
    ] as never),
  ).rejects.toThrow(/"e" has 3 numbers.* have 2/);
  await expect(index.query({ vector: [1, NaN] })).rejects.toThrow('no finite number');
  await expect(index.query({ vector: [1] })).rejects.toThrow('has 1 number');
  await expect(index.query({ text: 'words' })).rejects.toThrow('--measure cosine');
  await expect(index.query({ vector: [1, 0] }, { wordWeight: 0.5 })).rejects.toThrow('--word-weight 0');
  await expect(index.query({ id: 'c' })).rejects.toThrow('has no vector');
  expect((await index.query({ vector: [0, 1] })).map(({ id }) => id)).toEqual(['b']);
});

test('an index gets embeddings later, and one that is open learns of that', async () => {
  const [records, index] = [posts(6, 200), await open({})];
  await index.add([{ id: 'gone', body: 'word1' }, ...records.slice(0, 150)] as never);
  await index.remove('gone');
  await expect(index.query({ id: '0' }, { measure: 'meaning' })).rejects.toThrow(/index add .* --measure meaning/);
  await expect(Index.addTo(index.path, records, { vectors: 'vector' })).rejects.toThrow('have no vectors');
  await Index.addTo(index.path, [], { model });
  await index.add(records.slice(150));
  await expectAsSimilar(index, records, { model, text: 'body' }, {});
  await index.info({ check: true });
});

test('a title that only later input has counts for meaning alone', async () => {
  const [records, index] = [posts(9, 120), await open({ model, html: 'on' })];
  const untitled = records.slice(0, 60).map(({ id, body }) => ({ id, text: body }));
  await index.add(untitled, { text: 'text' });
  await index.add(records.slice(60));
  const all = [...records.slice(0, 60).map(({ id, body }) => ({ id, title: '', body })), ...records.slice(60)];
  await expectAsSimilar(index, all, { model, html: 'on' }, {});
  await expectAsSimilar(index, all, { html: 'on' }, { measure: 'cosine' });
  await index.info({ check: true });
});

test('the command line knows its model again', { timeout: 120_000 }, async ({ box }) => {
  box.write({
    'a.jsonl': posts(7, 30)
      .map((post) => JSON.stringify(post))
      .join('\n'),
  });
  writeModel(box.path('m'), 1);
  copyFileSync('test/fixtures/index/format-1.index', box.path('old'));
  await box.run('index add i a.jsonl --model m');
  expect((await box.run('index add j a.jsonl --model m --skip-duplicates')).stderr).toContain('goes by Jaccard');
  expect((await box.run('index info i')).stdout).toMatch(/^measure +meaning\nmodel +\/.*m\n[^]*^title +title$/m);
  const query = 'index query i --query-text word5';
  const { stdout } = await box.run('similar a.jsonl --measure meaning --model m --query-text word5');
  expect(await box.run(query)).toMatchObject({ status: 0, stdout });

  renameSync(box.path('m'), box.path('moved'));
  expect(await box.run(query)).toMatchObject({ status: 1, stderr: expect.stringContaining('where it is now') });
  expect((await box.run('index query i --query-id 0')).status).toBe(0);
  writeModel(box.path('m'), 2);
  for (const [call, status, message] of [
    [query, 1, 'other files of the model'],
    ['index add i a.jsonl', 1, 'other files of the model'],
    ['index add i a.jsonl --vectors vector', 2, 'made without --vectors'],
    ['index add i a.jsonl --model moved --word-weight 0', 2, 'made with --word-weight 0.5'],
    ['index add new a.jsonl --word-weight 0', 2, 'Pass --measure meaning'],
    ['index add new a.jsonl --model m --code separate', 2, '--code drop'],
    ['index add new --model m', 2, 'no input'],
    ['index add old --model m', 2, 'format 1'],
    ['index query old --query-text a --measure meaning', 2, 'a new index'],
  ] as const)
    expect(await box.run(call), call).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(message) });
  expect(box.list()).toEqual(['a.jsonl', 'i', 'j', 'm', 'moved', 'old']);
  expect((await box.run(`${query} --model moved`)).stdout).toBe(stdout);
  expect((await box.run('index add i --model moved')).status).toBe(0);
  expect((await box.run(query)).stdout).toBe(stdout);
});

test('threads embed a large input', { timeout: 60_000 }, async () => {
  const [records, index] = [posts(8, 9000), await open({ model })];
  const stages = new Set<string>();
  const { summary } = await index.add(records, { threads: 2, onProgress: ({ stage }) => stages.add(stage) });
  expect([summary.threads, summary.index!.embedded, stages.has('embedding')]).toEqual([2, summary.compared, true]);
  const expected = await similar(records, { model, measure: 'meaning', queryId: '8990' }).toArray();
  expect(await index.query({ id: '8990' })).toEqual(expected.map(({ id, similarity }) => ({ id, similarity })));
});

test.runIf(hasModels).for([POTION, MINILM])('with the model %s', { timeout: 60_000 }, async (model) => {
  const records = [
    { id: 'git', title: 'Revert my latest changes', body: 'I saved the wrong files in git, and want them back.' },
    { id: 'bread', title: 'Baking at home', body: 'What is the quickest way to a loaf of bread?' },
    { id: 'car', title: 'A cheap automobile', body: 'Which one costs least to purchase and to run?' },
  ];
  const index = await open({ model });
  await index.add(records as never);
  const expected = await similar(records, { model, measure: 'meaning', queryText: 'undo a commit' }).toArray();
  expect(expected[0].id).toBe('git');
  expect(await index.query({ text: 'undo a commit' })).toEqual(
    expected.map(({ id, similarity }) => ({ id, similarity })),
  );
});
