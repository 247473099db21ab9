// `--measure meaning` on given vectors, against plain arithmetic. meaning-models.test.ts has real models.

import { describe, expect, test } from 'vitest';
import { dedup, explain, groups, pairs, report, similar } from '../../src/index.js';
import {
  best,
  crossingPairs,
  groupRows,
  matchingPairs,
  nearestRows,
  removalRows,
  scoreAll,
  type Row,
} from '../reference/matching.js';
import { skewed } from '../support/collections.js';
import { temporaryFolder } from '../support/folder.js';
import { Random, times } from '../support/random.js';
import { foundGroups, foundPairs, foundRemovals } from '../support/rows.js';

const random = new Random(17);
const folder = temporaryFolder();
const MEANING = { measure: 'meaning', vectors: 'vector', html: 'off' } as const;

const dot = (a: number[], b: number[]) => a.reduce((sum, value, i) => sum + value * b[i], 0);
const cosine = (a: number[], b: number[]) => dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
const rounded = (vector: number[]) =>
  vector.map((value) => Math.round((32_767 * value) / Math.sqrt(dot(vector, vector))));
const noise = (length: number, size: number) => times(length, () => (size * (random.below(2001) - 1000)) / 1000);

/** In clusters of all widths, with copies. */
function clustered(count: number, length: number): number[][] {
  const vectors = times(5, () => noise(length, 1));
  while (vectors.length < count) {
    const offset = noise(length, random.pick([0, 0.05, 0.2, 0.5]));
    vectors.push(random.pick(vectors).map((value, i) => value + offset[i]));
  }
  return random.shuffled(vectors);
}

function expectRows(found: Row[], expected: Row[]): void {
  expect(expected.length).toBeGreaterThan(2);
  expect(found.map(([a, b]) => `${a} ${b}`).join()).toBe(expected.map(([a, b]) => `${a} ${b}`).join());
  expect(Math.max(...found.map((row, i) => Math.abs(row[2] - expected[i][2])))).toBeLessThan(2e-9);
}

describe.each([
  [0, 0.9, 21],
  [0, 0, 3],
  [0.5, 0.7, 300],
  [0.8, 0.5, 16],
])('with a word weight of %d, from %d on, in %d dimensions', (wordWeight, threshold, length) => {
  const texts = skewed(random, 220).filter(Boolean).slice(0, 150);
  const vectors = clustered(texts.length, length);
  const records = texts.map((text, id) => ({ id, text, vector: vectors[id], part: id % 7 ? 'most' : id % 70 }));
  const integers = vectors.map(rounded);
  const scoresOf = (order: number[]) =>
    scoreAll(
      order.map((at) => texts[at]),
      { measure: 'cosine', shingle: 1 },
    ).map((row, b) =>
      row.map((words, a) => {
        const score = (1 - wordWeight) * cosine(integers[order[a]], integers[order[b]]) + wordWeight * words;
        return Math.round(1e9 * score) / 1e9;
      }),
    );
  const scores = scoresOf([...texts.keys()]);

  test.each([
    ['exact', undefined],
    ['exact', 'part'],
    ['brute', undefined],
  ] as const)('%s gives the results of the reference, within %s', async (method, within) => {
    const options = { ...MEANING, wordWeight, threshold, method, within };
    const isCandidate = (a: number, b: number) => !within || records[a].part === records[b].part;
    const rule = { threshold, isCandidate };
    expectRows(await foundPairs(records, options), matchingPairs(scores, rule));
    expectRows(await foundPairs(records, { ...options, top: 40 }), best(matchingPairs(scores, rule), 40));
    const across = { ...options, against: records.slice(61) };
    expectRows(await foundPairs(records.slice(0, 61), across), crossingPairs(scores, rule, 61));
    const firstMatches = crossingPairs(scores, rule, 61).filter(([a], i, all) => a !== all[i - 1]?.[0]);
    expectRows(
      await foundRemovals(records.slice(0, 61), across),
      firstMatches.map(([a, b, score]): Row => [b, a, score]),
    );
    for (const link of ['direct', 'connected'] as const)
      expectRows(await foundGroups(records, { ...options, link }), groupRows(scores, rule, link));

    const last = texts.length - 1;
    const backwards = { threshold, isCandidate: (a: number, b: number) => isCandidate(last - a, last - b) };
    const removals = removalRows(scoresOf([...texts.keys()].reverse()), backwards).reverse();
    expectRows(
      await foundRemovals(records, { ...options, prefer: 'last' }),
      removals.map(([a, b, score]): Row => [last - a, last - b, score]),
    );

    const nearest = async (query: object): Promise<Row[]> =>
      (await similar(records, { ...options, threshold: 0, k: 4, ...query }).toArray()).map(
        ({ queryId, id, similarity }): Row => [Number(queryId), Number(id), similarity],
      );
    const any = { threshold: 0, isCandidate };
    expectRows(
      await nearest({ all: true }),
      texts.flatMap((_, at) => nearestRows(scores, any, at, 4)),
    );
    expectRows(await nearest({ queryId: '5' }), nearestRows(scores, any, 5, 4));
  });

  test('rounding to integers moves no cosine by 0.0005', () => {
    const errors = vectors.flatMap((a, i) => vectors.map((b, j) => cosine(a, b) - cosine(integers[i], integers[j])));
    expect(errors.reduce((most, error) => Math.max(most, Math.abs(error)))).toBeLessThan(0.0005);
  });
});

test('threads change no byte', async () => {
  const lines = clustered(9000, 24).map((vector, id) => `${JSON.stringify({ id, vector })}\n`);
  const path = folder.write('many.jsonl', lines.join(''));
  const [one, three] = [1, 3].map((threads) =>
    similar(path, { ...MEANING, all: true, k: 2, method: 'exact', threads }),
  );
  expect(await three.toArray()).toEqual(await one.toArray());
  expect(three.summary.threads).toBe(3);
});

describe('--vectors', () => {
  const withVectors = (...vectors: unknown[]) => vectors.map((vector, i) => ({ id: `r${i}`, vector }));

  test('needs no text, and counts the records that have no vector', async () => {
    const records = withVectors([1, 2], null, [], [0, 0], [2, 4], undefined, [0, -0.0], [2, -1], '[1e200 2e200]');
    const { removed, summary } = await dedup(records, MEANING);
    expect(removed).toEqual(['r4', 'r8'].map((id) => ({ id, keptId: 'r0', similarity: 1 })));
    expect(summary).toMatchObject({
      compared: 4,
      skipped: { noVector: 5 },
      vectors: 'vector',
      wordWeight: 0,
      warnings: [],
    });
  });

  test('equal texts with other vectors are no copies', async () => {
    const records = withVectors([1, 0], [0, 1]).map((record) => ({ ...record, text: 'the same' }));
    expect(await pairs(records, MEANING).toArray()).toEqual([]);
  });

  test.each([
    [[1, 2, 3], /"r2" has 3 numbers, and that of the record "r0" has 2/],
    ['[1, NaN]', /"r2" has "NaN" in place 2/],
    [[null, null], /"r2" has "null" in place 1/],
    [[[1, 2]], /"r2" has "\[1,2\]" in place 1/],
    ['pending', /"r2" is "pending", and no list of numbers/],
  ])('%j names its record', async (vector, message) => {
    await expect(groups(withVectors([1, 2], [3, 1], vector), MEANING).toArray()).rejects.toThrow(message);
  });

  test('NaN, as Python writes it into JSON, names its record', async () => {
    const path = folder.write('nan.jsonl', '{"id": "a", "vector": [1, 2]}\n{"id": "b", "vector": [NaN, 2]}\n');
    await expect(pairs(path, MEANING).toArray()).rejects.toThrow(/"b" has "NaN"/);
  });

  test('explain says that a record has none', async () => {
    await expect(explain(withVectors([1, 2], null), { ...MEANING, record: ['r0', 'r1'] })).rejects.toThrow(
      '"r1" has no vector',
    );
  });

  test('takes a vector as the query', async () => {
    const records = withVectors([1, 0], [0, 1], [1, 1]);
    const found = await similar(records, { ...MEANING, queryText: '[0, 3]' }).toArray();
    expect(found.map(({ id }) => id)).toEqual(['r1', 'r2']);
    await expect(similar(records, { ...MEANING, queryText: 'a text' }).toArray()).rejects.toThrow('no list of numbers');
  });

  test('shows in explain and the report', async () => {
    const records = withVectors([3, 4], [4, 3]).map((record) => ({ ...record, text: 'some words' }));
    const [pair] = (await explain(records, { ...MEANING, record: ['r0', 'r1'] })).pairs;
    expect(pair).toMatchObject({ match: true, meaning: expect.closeTo(0.96, 4), cosine: 1 });
    expect((await report(records, MEANING)).html).toContain('the vectors in');
    expect((await explain(records, { record: ['r0', 'r1'] })).pairs[0].meaning).toBeUndefined();
  });
});

test.each([
  [{ model: 'a/b' }, '--vectors takes ready embeddings'],
  [{ measure: 'cosine' }, '--measure meaning'],
  [{ code: 'separate' }, '--code separate'],
  [{ method: 'lsh' }, 'only for Jaccard'],
  [{ engine: 'spark' }, 'does not run on Spark'],
])('%j is refused', async (options, words) => {
  await expect(async () => similar('any.csv', { ...MEANING, queryId: '1', ...options }).toArray()).rejects.toThrow(
    words,
  );
});
