import { expect, test } from 'vitest';
import { buckets, pairs, tune, UsageError } from '../../src/index.js';
import { valleyOf } from '../../src/analysis/valley.js';
import { copies, editedBoilerplate, families, questions, smallVocabulary } from '../support/collections.js';
import { Random, times } from '../support/random.js';

const recordsOf = (texts: string[]) => texts.map((text, id) => ({ id, text }));

test('without input, a few bandings reach the recall, and the default is the one that pairs takes', async () => {
  const options = { threshold: 0.8, recall: 0.95 };
  const { bandings, suggestion } = await tune(undefined, options);
  const { bands, rows } = pairs([], options).summary;
  expect(bandings.filter(({ isDefault }) => isDefault)).toMatchObject([{ bands, rows }]);
  expect(bandings.map(({ recall }) => recall >= 0.95)).toEqual(times(5, () => true));
  expect(suggestion).toBeUndefined();
});

test.each([
  ['families', families, {}],
  ['boilerplate', editedBoilerplate, {}],
  ['prose and code', questions, { code: 'separate', html: 'on' }],
  ['a sample', families, { sample: 120 }],
] as const)('the counts agree with buckets and brute force on %s', async (_, make, extra) => {
  const records = recordsOf(make(new Random(5), 240));
  const options = { threshold: 0.6, shingle: 2, ...extra };
  const truth = await pairs(records, { ...options, method: 'brute' }).toArray();
  const { bandings } = await tune(records, { ...options, try: '12/2,40/20' });
  for (const { bands, rows, ...counts } of bandings) {
    const members = new Map<string, string[]>();
    const candidates = new Set<string>();
    for await (const { band, bucket, id } of buckets(records, { ...options, bands, rows })) {
      const earlier = members.get(`${band} ${bucket}`) ?? [];
      for (const other of earlier) candidates.add(`${other} ${id}`);
      members.set(`${band} ${bucket}`, [...earlier, id]);
    }
    const found = truth.filter(({ idA, idB }) => candidates.has(`${idA} ${idB}`)).length;
    expect(counts).toMatchObject({
      candidates: candidates.size,
      truePositives: found,
      falsePositives: candidates.size - found,
      falseNegatives: truth.length - found,
    });
  }
  expect(bandings[0].falseNegatives).toBeGreaterThan(0);
  expect(bandings[1].falsePositives).toBeGreaterThan(0);
});

test('a large input is sampled, and its copies are counted without being listed', async () => {
  const { bandings, summary } = await tune(recordsOf(copies(new Random(1), 21_000)), { try: '4/2' });
  expect(summary).toMatchObject({ compared: 21_000, sampled: 20_000 });
  expect(bandings).toMatchObject([{ candidates: 199_990_000, truePositives: 199_990_000, falseNegatives: 0 }]);
});

test('the histogram holds every pair, and a score on an edge goes to the bin above it', async () => {
  const words = times(50, (i) => `w${i}`);
  const texts = [...words.map((_, i) => words.slice(i).join(' ')), ...smallVocabulary(new Random(2), 40), 'w49'];
  const sets = texts.filter(Boolean).map((text) => new Set(text.split(' ')));
  const expected = times(50, () => 0);
  for (const [x, a] of sets.entries()) {
    for (const b of sets.slice(0, x)) {
      const shared = [...a].filter((word) => b.has(word)).length;
      expected[Math.min(Math.floor((50 * shared) / (a.size + b.size - shared)), 49)]++;
    }
  }
  const { histogram } = await tune(recordsOf(texts), { histogram: true, shingle: 1 });
  expect(histogram!.bins).toEqual(expected.map((pairs, i) => ({ from: i / 50, to: (i + 1) / 50, pairs })));
});

test('the suggestion comes from the whole input, and parts two kinds of pair that a sample lacks', async () => {
  const random = new Random(3);
  const texts = times(3000, () => random.words(100));
  // Keeping 88 to 97 words of 100 scores 0.79 to 0.94, and keeping 62 to 82 scores 0.45 to 0.69.
  const kept = [...times(40, (i) => 88 + (i % 10)), ...times(105, (i) => 62 + (i % 21))];
  kept.forEach((count, i) => texts.push([...texts[i].slice(0, count), ...random.words(100 - count)]));
  const records = recordsOf(texts.map((words) => words.join(' ')));
  const { suggestion, histogram } = await tune(records, { shingle: 1, histogram: true, sample: 20 });
  expect(histogram).toMatchObject({ records: 20, bins: { 0: { pairs: 190 } } });
  expect(suggestion).toMatchObject({ threshold: 0.75, isValley: true, command: null });
  expect(suggestion!.above.map(({ similarity }) => similarity)).toEqual(times(3, () => 88 / 112));
  expect(suggestion!.below.map(({ similarity }) => similarity)).toEqual(times(3, () => 82 / 118));
  const [{ idA, idB, textB }] = suggestion!.above;
  expect([Number(idB) - Number(idA), textB]).toEqual([3000, records[Number(idB)].text.slice(0, 200)]);
});

test('scores that only thin out have no valley', () => {
  const thinning = times(2000, (i) => 1 - Math.sqrt(i / 2000));
  expect(valleyOf(thinning, 0.7)).toBeUndefined();
  expect(valleyOf([], 0.7)).toBeUndefined();
});

test.each([[[]], [['just one']], [['', '']]])('%j has no pairs', async (texts) => {
  const { bandings, suggestion } = await tune(recordsOf(texts));
  expect(bandings[0]).toMatchObject({ candidates: 0, falseNegatives: 0 });
  expect(suggestion).toMatchObject({ threshold: 0.7, isValley: false, above: [], below: [] });
});

test.each([
  [undefined, { try: '60/7' }, 'divides'],
  [undefined, { try: '0/0' }, 'divides'],
  [undefined, { try: '8192/2' }, 'up to 4096'],
  [undefined, { histogram: true }, 'Name an input'],
  ['in.csv', { histogram: true, try: '4/2' }, 'once for each'],
])('refuses %s with %j', async (input, options, message) => {
  const error = await tune(input, options).catch((error) => error);
  expect(error).toBeInstanceOf(UsageError);
  expect(error.message).toContain(message);
});

test.each(['containment', 'cosine', 'meaning'] as const)(
  '%s gets a threshold between edits and other texts',
  async (measure) => {
    const random = new Random(3);
    const originals = times(300, () => random.words(60, 3000));
    const texts = [...originals, ...originals.slice(0, 60).map((words) => random.edited(words, 1))];
    const vectors = originals.map(() => times(12, () => random.below(100) - 20));
    const records = texts.map((words, id) => ({ id, text: words.join(' '), vector: vectors[id % 300] }));
    const options = measure === 'meaning' ? { measure, vectors: 'vector', wordWeight: 0.3 } : { measure };
    const { suggestion, bandings, histogram } = await tune(records, options);
    expect([suggestion!.isValley, bandings]).toEqual([true, []]);
    expect(await pairs(records, { ...options, threshold: suggestion!.threshold }).toArray()).toHaveLength(60);
    expect(histogram!.bins.reduce((sum, { from, pairs }) => sum + (from >= 0.8 ? pairs : 0), 0)).toBe(60);
  },
);

test('neither the stretch below all ordinary scores nor their rising slope is a valley', () => {
  const slope = [10, 100, 200, 300, 500, 200, 30].flatMap((count, step) => times(count, () => 0.26 + step / 20));
  expect(valleyOf(slope, 0.95, true)).toBeUndefined();
  const scores = [0.1, ...times(400, (i) => 0.7 + 0.25 * (i / 400) ** 3)];
  expect([valleyOf(scores, 0.95), valleyOf(scores, 0.95, true)]).toEqual([0.65, undefined]);
});

test('coverage gets a threshold between whole quotations and shared phrases', async () => {
  const random = new Random(4);
  const against = times(80, () => random.words(40, 3000));
  const texts = against.map((words, i) => [...random.words(50), ...words.slice(0, i % 2 ? 40 : 14)].join(' '));
  const options = { measure: 'coverage', against: recordsOf(against.map((words) => words.join(' '))) } as const;
  const { suggestion, summary } = await tune(recordsOf(texts), options);
  expect(suggestion).toMatchObject({ isValley: true, above: times(3, () => ({ similarity: 1 })) });
  expect([suggestion!.below[0].similarity, summary.leaked]).toEqual([10 / 36, undefined]);
  await expect(tune(undefined, { measure: 'cosine' })).rejects.toThrow('no bandings');
});
