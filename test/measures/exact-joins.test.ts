// The filters of the exact joins, against brute force. The texts are of all lengths, so that bitmaps of many
// sizes meet, and edited at all rates, so that many pairs lie near any threshold.

import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { groups, pairs, type Input, type PairsOptions, type Progress } from '../../src/index.js';
import { Kernel } from '../../src/kernel/kernel.js';
import { boilerplate, lightEdits } from '../support/collections.js';
import { temporaryFolder } from '../support/folder.js';
import { Random, times } from '../support/random.js';
import { foundGroups, foundPairs, foundRemovals, recordsOf } from '../support/rows.js';
import { withWorkers } from '../support/workers.js';

const random = new Random(Number(process.env.TWINSIFT_SEED ?? 21));
const folder = temporaryFolder();

/** Each power of two of ranks is as likely as any other, as under Zipf's law. */
const word = (): string => `w${random.below(2 ** (1 + random.below(14)))}`;

/** Each has a part of an earlier text with some words redrawn, or is its copy. */
function relatives(count: number, lengths: readonly number[]): string[] {
  const texts = lengths.map((length) => times(length, word));
  while (texts.length < count) {
    const [old, percent] = [random.pick(texts), random.pick([0, 0, 2, 5, 10, 20, 40])];
    const part = old.slice(random.below(2) * random.below(old.length / 2));
    texts.push(part.map((kept) => (random.below(100) < percent ? word() : kept)));
  }
  return random.shuffled(texts).map((words) => words.join(' '));
}

const texts = relatives(260, [1, 2, 3, 5, 8, 13, 20, 30, 50, 80, 130, 200, 300, 400, 700, 1500, 4000]);
const code = relatives(60, [3, 10, 40, 500]);
const plain = recordsOf(texts).map((record) => ({ ...record, site: random.below(3) }));
const marked = recordsOf(
  texts.map(
    (text) => `<p>${random.below(8) ? text : ''}</p>${random.below(4) ? `<pre>${random.pick(code)}</pre>` : ''}`,
  ),
);
const written = (name: string, records: readonly object[]): string =>
  folder.write(name, records.map((record) => `${JSON.stringify(record)}\n`).join(''));
const PLAIN = written('plain.jsonl', plain);

const COSINE = { measure: 'cosine', html: 'off' } as const;

describe.each<[string, Input, PairsOptions]>([
  ...(['log', 'raw'] as const).flatMap((tf) =>
    (['smooth', 'spark', 'none'] as const).map((idf): [string, Input, PairsOptions] => [
      `--tf ${tf} --idf ${idf}`,
      PLAIN,
      { tf, idf },
    ]),
  ),
  ['--shingle 2', PLAIN, { shingle: 2 }],
  ['--within', PLAIN, { within: ['site'] }],
  ['--against', plain.slice(0, 120), { against: plain.slice(120) }],
  ['--code separate', marked, { html: 'on', code: 'separate' }],
  ['Jaccard', PLAIN, { measure: 'jaccard' }],
  ['Jaccard of words', PLAIN, { measure: 'jaccard', shingle: 1 }],
  ['Jaccard --within', PLAIN, { measure: 'jaccard', within: ['site'] }],
  ['Jaccard --against', plain.slice(0, 120), { measure: 'jaccard', against: plain.slice(120) }],
  ['Jaccard --code separate', marked, { measure: 'jaccard', shingle: 2, html: 'on', code: 'separate' }],
])('%s', (_, input, given) => {
  const options = { ...COSINE, method: 'exact', ...given } as const;

  test('pairs that score just the threshold are found', async () => {
    const all = await foundPairs(input, { ...options, method: 'brute', threshold: 0.6 });
    const scores = [...new Set(all.map(([, , score]) => score))].sort();
    expect(scores.length).toBeGreaterThan(20);
    for (const threshold of [0.6, 1, ...times(8, (i) => scores[Math.floor((i * scores.length) / 8)])])
      expect(await foundPairs(input, { ...options, threshold })).toEqual(all.filter((row) => row[2] >= threshold));
  });

  test.each([0.0001, 0.3, 0.7, 0.9])('groups and receipts at %f are those of brute force', async (threshold) => {
    const found = async (method: 'exact' | 'brute') => [
      await foundRemovals(input, { ...options, threshold, method }),
      given.against ? [] : await foundGroups(input, { ...options, threshold, method, link: 'connected' }),
    ];
    const expected = await found('brute');
    expect(expected[0].length).toBeGreaterThan(10);
    expect(await found('exact')).toEqual(expected);
  });

  test('so are the best pairs', async () => {
    for (const top of [1, 150, 900])
      expect(await foundPairs(input, { ...options, top })).toEqual(
        await foundPairs(input, { ...options, top, method: 'brute' }),
      );
  });
});

test('texts with more terms than the largest bitmap is made for match', async () => {
  const book = random.words(40_000);
  const records = recordsOf([0, 4000, 9000, 16_000, 39_990].map((cut) => book.slice(cut).join(' ')));
  const expected = await foundPairs(records, { ...COSINE, threshold: 0.7, method: 'brute' });
  expect(expected.length).toBeGreaterThan(2);
  expect(await foundPairs(records, { ...COSINE, threshold: 0.7 })).toEqual(expected);
});

test.each(['cosine', 'jaccard'] as const)(
  '%s finds the same pairs where the kernel has little room',
  async (measure) => {
    const options = { ...COSINE, measure, method: 'exact', shingle: 1, threshold: 0.8 } as const;
    const expected = await foundPairs(PLAIN, { ...options, method: 'brute' });
    const { prefixIndex } = Kernel.prototype;
    const opened = vi.spyOn(Kernel.prototype, 'prefixIndex');
    onTestFinished(() => opened.mockRestore());
    // Room for nothing, for the prefixes alone, and for all items.
    for (const bytesPerItem of [0, 16, 50]) {
      opened.mockImplementationOnce(function (this: Kernel, sets, bounds, threshold) {
        return prefixIndex.call(this, sets, bounds, threshold, bytesPerItem * sets.items.length);
      });
      expect(await foundPairs(PLAIN, options)).toEqual(expected);
    }
    expect(opened.mock.results.map(({ value }) => value !== undefined)).toEqual([false, true, true]);
  },
);

test('any number of threads finds the same pairs', async () => {
  const input = written(
    'many.jsonl',
    recordsOf(
      relatives(
        4600,
        times(900, () => 5 + random.below(60)),
      ),
    ),
  );
  const options = { ...COSINE, threshold: 0.75, idf: 'spark' } as const;
  const expected = await foundPairs(input, { ...options, method: 'brute' });
  for (const threads of [1, 3]) {
    const { result, tasks } = await withWorkers(() => foundPairs(input, { ...options, threads }));
    expect(tasks.includes('verify')).toBe(threads > 1);
    expect(result).toEqual(expected);
  }
});

describe('the singleton filter', () => {
  // Blocks of the first pass end within splits and with them. Most records are copies, skipped, or unlike all others.
  const originals = times(2200, () => random.words(5 + random.below(100)));
  const edits = originals.slice(0, 40).map((words) => [...words, 'again']);
  const all = random.shuffled([...originals, ...originals.slice(40, 500), ...edits, ...times(100, () => [])]);
  const records = all.map((words, id) => ({ id, text: words.join(' '), lot: words.length % 7 === 0 ? 'a' : 'b' }));
  const sides = [written('first.jsonl', records.slice(0, 1500)), written('second.jsonl', records.slice(1500))];

  test.each<[string, PairsOptions, boolean]>([
    ['the features that the scan kept', {}, false],
    ['those of several threads', { threads: 3, splitSize: 50_000 }, false],
    ['those of the chosen records', { where: ['lot=b'] }, false],
    ['features made again, for a sample', { sample: 2000 }, true],
    ['features made again, for want of room', { memory: '118M' }, true],
  ])('counts %s', async (_, options, readsAgain) => {
    const totals: Partial<Record<Progress['stage'], number[]>> = {};
    const onProgress = ({ stage, total }: Progress): void => void (totals[stage] ??= []).push(total!);
    const { result } = await withWorkers(() => foundPairs(sides, { ...options, method: 'exact', onProgress }));
    expect(result.length).toBeGreaterThan(200);
    expect(result).toEqual(await foundPairs(sides, { ...options, method: 'brute', memory: undefined, threads: 1 }));
    expect(totals.scoring![0]).toBeLessThanOrEqual(2 * edits.length);
    expect(totals.counting![0] > 2 * edits.length).toBe(readsAgain);
  });
});

describe('few pairs are scored in vain', () => {
  const COUNT = 3000;

  test('among texts that share rare words by chance', async () => {
    const results = pairs(recordsOf(times(COUNT, () => times(120, word).join(' '))), { ...COSINE, threshold: 0.7 });
    expect(await results.toArray()).toEqual([]);
    expect(results.summary.scored).toBeLessThan(COUNT / 10);
  });

  test.each(['direct', 'connected'] as const)('for %s groups of a crowd, and of boilerplate', async (link) => {
    const records = recordsOf([...lightEdits(random, COUNT), ...boilerplate(random, COUNT)]);
    const results = groups(records, { ...COSINE, idf: 'none', threshold: 0.85, link });
    expect(await results.toArray()).toHaveLength(COUNT);
    expect(results.summary.scored).toBeLessThanOrEqual(2 * COUNT);
  });
});
