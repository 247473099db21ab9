// `--method approximate`, against the exact method. The collections are larger than what one query looks at.

import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { dedup, groups, Index, pairs, report, similar, type PairsOptions, type Results } from '../../src/index.js';
import type { Row } from '../reference/matching.js';
import { families, lightEdits, questions } from '../support/collections.js';
import { temporaryFolder } from '../support/folder.js';
import { Random, times } from '../support/random.js';
import { foundGroups, foundPairs, foundRemovals, recordsOf } from '../support/rows.js';
import { withWorkers } from '../support/workers.js';

const folder = temporaryFolder();
const random = new Random(5);
const APPROXIMATE = { method: 'approximate' } as const;
const COSINE = { measure: 'cosine', html: 'off' } as const;
const EMBEDDED = { measure: 'meaning', vectors: 'vector', html: 'off' } as const;
const MIXED = { ...EMBEDDED, wordWeight: 0.5 } as const;

interface Post {
  id: number;
  text: string;
  vector: number[];
  part: string;
}

const noise = (size: number, length = 16): number[] => times(length, () => random.below(2 * size + 1) - size);
const near = (vector: number[], size: number): number[] => noise(size).map((offset, i) => vector[i] + offset);

/** On topics, in words and in vectors, with words that all have. Every fifth is an edit of an earlier one. */
function posts(count: number): Post[] {
  const topics = times(count / 50, () => ({ words: random.words(30), vector: noise(100) }));
  const made: Post[] = [];
  for (let id = 0; id < count; id++) {
    const [topic, old] = [random.pick(topics), made[random.below(id)]];
    const isEdit = id % 5 === 4;
    const words = isEdit
      ? random.edited(old.text.split(' '), random.below(4))
      : [...times(8, () => random.pick(topic.words)), ...random.words(10, 25), ...random.words(3, 5000)];
    const vector = isEdit ? near(old.vector, 8) : near(topic.vector, 60);
    made.push({ id, text: words.join(' '), vector, part: id % 20 ? 'most' : String(id % 100) });
  }
  return made;
}

const written = (name: string, records: object[]): string =>
  folder.write(name, records.map((record) => `${JSON.stringify(record)}\n`).join(''));

const records = posts(14_000);
const large = written('large.jsonl', records);
const medium = written('medium.jsonl', records.slice(0, 3000));

async function foundNeighbours(input: string, options: PairsOptions): Promise<Row[]> {
  const rows = await similar(input, { ...options, all: true }).toArray();
  return rows.map(({ queryId, id, similarity }) => [Number(queryId), Number(id), similarity]);
}

/** A row counts only if its score is the same too. */
function shareFound(found: Row[], exact: Row[]): number {
  expect(exact.length).toBeGreaterThan(50);
  const rows = new Set(found.map(String));
  expect(rows.size).toBe(found.length);
  return exact.filter((row) => rows.has(String(row))).length / exact.length;
}

describe.each([
  { name: 'cosine', measure: COSINE, input: medium, threshold: 0.6 },
  { name: 'embeddings', measure: EMBEDDED, input: large, threshold: 0.97 },
  { name: 'embeddings and words', measure: MIXED, input: medium, threshold: 0.7 },
])('by $name', ({ measure, input, threshold }) => {
  test('the ten nearest are nearly those of the exact method, and the summary knows how nearly', async () => {
    const results = similar(input, { ...measure, ...APPROXIMATE, all: true });
    const found = (await results.toArray()).map((row): Row => [Number(row.queryId), Number(row.id), row.similarity]);
    const recall = shareFound(found, await foundNeighbours(input, measure));
    expect(recall).toBeGreaterThan(0.97);
    expect(results.summary).toMatchObject({ ...APPROXIMATE, recallSample: { records: 300, expected: 3000 } });
    expect(results.summary.recall).toBeCloseTo(recall, 1);
  });

  const other = written('other.jsonl', records.slice(13_000));
  test.each<[string, typeof foundPairs, object]>([
    ['pairs', foundPairs, {}],
    ['pairs within a column', foundPairs, { within: 'part' }],
    ['the best pairs', foundPairs, { top: 400, threshold: 0 }],
    ['pairs across', foundPairs, { against: other }],
    ['connected groups', foundGroups, { link: 'connected' }],
    ['removals, the last preferred', foundRemovals, { prefer: 'last', within: 'part' }],
    ['removals across', foundRemovals, { against: other }],
  ])('%s are nearly those of the exact method', async (_, find, more) => {
    const options = { ...measure, threshold, ...more };
    const [found, exact] = [await find(input, { ...options, ...APPROXIMATE }), await find(input, options)];
    expect(shareFound(found, exact)).toBeGreaterThan(0.99);
    expect(shareFound(exact, found)).toBeGreaterThan(0.99);
  });
});

test('prose and code are scored apart', async () => {
  const input = recordsOf(questions(random, 600));
  const options = { measure: 'cosine', code: 'separate', html: 'on', threshold: 0.8 } as const;
  const found = await foundPairs(input, { ...options, ...APPROXIMATE });
  expect(shareFound(found, await foundPairs(input, options))).toBeGreaterThan(0.97);
});

test.each<[string, (options: PairsOptions) => Results<unknown>]>([
  ['neighbours', (options) => similar(medium, { ...options, ...MIXED, all: true, k: 3 })],
  ['the best pairs', (options) => pairs(medium, { ...options, ...COSINE, top: 500, threshold: 0 })],
  ['groups', (options) => groups(large, { ...options, ...EMBEDDED, threshold: 0.9 })],
])('%s have the same bytes and recall on any threads and memory', async (_, run) => {
  const output = folder.path('out.csv');
  const { recallSample } = await run({ ...APPROXIMATE, threads: 1 }).write({ output });
  const expected = readFileSync(output, 'utf8');
  const { result, tasks } = await withWorkers(() =>
    run({ ...APPROXIMATE, threads: 3, memory: '400M', splitSize: 20_000 }).write({ output }),
  );
  expect(tasks).toContain('collect');
  expect(result.recallSample).toEqual(recallSample);
  expect(readFileSync(output, 'utf8')).toBe(expected);
});

describe('a crowd of near-copies', () => {
  const COUNT = 3000;
  const centre = noise(1000);
  const crowd = lightEdits(random, COUNT, 60).map((text, id) => ({ id, text, vector: near(centre, 20) }));

  // By idf, the words of the edits would outweigh all that the texts share.
  describe.each([
    ['cosine', { ...COSINE, idf: 'none' }],
    ['embeddings', EMBEDDED],
    ['embeddings and words', { ...MIXED, idf: 'none' }],
  ] as const)('by %s', (_, measure) => {
    test.each(['direct', 'connected'] as const)('is one %s group, with few scores', async (link) => {
      const results = groups(crowd, { ...measure, ...APPROXIMATE, threshold: 0.75, link });
      const rows = await results.toArray();
      expect(rows.filter(({ group }) => group === '0')).toHaveLength(COUNT);
      expect(results.summary.scored).toBeLessThan(6 * COUNT);
      expect(results.summary.recall).toBe(1);
    });

    test('has nearly all its pairs listed', async () => {
      const [some, options] = [crowd.slice(0, 400), { ...measure, threshold: 0.75 }];
      const exact = await foundPairs(some, { ...options, method: 'exact' });
      expect(exact).toHaveLength((400 * 399) / 2);
      expect(shareFound(await foundPairs(some, { ...options, ...APPROXIMATE }), exact)).toBeGreaterThan(0.999);
    });
  });

  test('among drifting texts, each removal names a kept record that it matches', async () => {
    const input = recordsOf(random.shuffled([...families(random, 1500), ...lightEdits(random, 600, 20)]));
    const options = { ...COSINE, threshold: 0.6 };
    const removals = await foundRemovals(input, { ...options, ...APPROXIMATE });
    const removed = new Set(removals.map(([, id]) => id));
    expect(removals.filter(([kept]) => removed.has(kept))).toEqual([]);
    expect(shareFound(await foundPairs(input, options), removals)).toBe(1);
    expect(shareFound(removals, await foundRemovals(input, options))).toBeGreaterThan(0.98);
  });
});

describe('what the user is told', () => {
  test('large inputs are searched approximately by meaning, and a low recall is a warning', async () => {
    // Vectors at random lie in no cells.
    const scattered = times(50_000, (id) => ({ id, text: 'a', vector: noise(99, 64) }));
    const options = { ...EMBEDDED, threshold: 0.5 };
    const { summary } = await dedup(scattered, options);
    expect(summary.method).toBe('approximate');
    expect(summary.recall).toBeLessThan(0.9);
    expect(summary.warnings).toEqual([expect.stringMatching(/found only .*--method exact/)]);
    expect((await dedup(scattered, { ...options, against: scattered.slice(0, 9) })).summary.method).toBe('exact');
  });

  test('no recall is claimed if the sample has no match', async () => {
    const results = pairs(recordsOf(['a b', 'c d']), { ...COSINE, ...APPROXIMATE });
    expect(await results.toArray()).toEqual([]);
    expect(results.summary).toMatchObject({ recall: undefined, recallSample: { records: 2, expected: 0, found: 0 } });
  });

  test.each([[[]], [['']], [['one']]])('%j has no neighbours and no groups', async (texts) => {
    const input = [...recordsOf(texts), { id: 'empty', text: '' }];
    expect(await similar(input, { ...APPROXIMATE, all: true }).toArray()).toEqual([]);
    expect(await groups(input, { ...COSINE, ...APPROXIMATE }).toArray()).toEqual([]);
  });

  test('one query is an exact scan', async () => {
    const results = similar(medium, { ...APPROXIMATE, queryId: '7' });
    expect(await results.toArray()).toEqual(await similar(medium, { queryId: '7' }).toArray());
    expect(results.summary).toMatchObject({ method: 'exact', recall: 1 });
  });

  test('the report has the recall', async () => {
    const { html, summary } = await report(medium, { ...COSINE, ...APPROXIMATE });
    expect(html).toContain(`"approximate":{"recall":${summary.recall}}`);
  });

  test('other measures, Spark and an index refuse it', async () => {
    expect(() => pairs(medium, APPROXIMATE)).toThrow('--method approximate is for cosine and meaning');
    expect(() => pairs(medium, { ...COSINE, ...APPROXIMATE, engine: 'spark' })).toThrow('does not run on Spark');
    const index = await Index.open(folder.path('posts.index'), { create: true });
    await expect(async () => index.query({ text: 'a' }, APPROXIMATE)).rejects.toThrow('no approximate method');
    await index.close();
  });
});
