import { expect, test } from 'vitest';
import { dedup, pairs, type PairsOptions } from '../../src/index.js';
import { times } from '../support/random.js';

/** The plan is in the summary before any record is read. */
const planFor = (options: PairsOptions) => pairs([], options).summary;

const chance = (similarity: number, bands: number, rows: number) => 1 - (1 - similarity ** rows) ** bands;

test.each([undefined, 0.5, 0.9, 0.999])('the banding reaches the recall %s with no band to spare', (recall) => {
  for (const threshold of times(76, (i) => (25 + i) / 100)) {
    const { method, bands = 0, rows = 0, recall: stated } = planFor({ threshold, recall });
    expect(method).toBe('lsh');
    expect(stated).toBeCloseTo(chance(threshold, bands, rows), 12);
    expect(stated).toBeGreaterThanOrEqual(recall ?? 0.99);
    expect(chance(threshold, bands - 1, rows)).toBeLessThan(recall ?? 0.99);
    expect(bands * rows).toBeLessThanOrEqual(256);
  }
});

test('a higher threshold never gets fewer rows', () => {
  const rows = times(81, (i) => planFor({ threshold: (20 + i) / 100 }).rows!);
  expect(rows).toEqual(rows.toSorted((a, b) => a - b));
});

test('the default banding seldom proposes texts that have little in common', () => {
  const { bands, rows } = planFor({});
  expect(chance(0.2, bands!, rows!)).toBeLessThan(0.01);
});

test.each([{ threshold: 0 }, { threshold: 0.02 }, { recall: 1 }])(
  'with %j no banding will do, and the summary says so',
  async (options) => {
    const { summary } = await dedup([{ text: 'a' }], options);
    expect(summary).toMatchObject({ method: 'exact', recall: 1, notes: [expect.stringContaining('exact method')] });
    expect(summary.bands).toBeUndefined();
  },
);

test.each([
  { bands: 12, rows: 5 },
  { bands: 12, hashes: 60 },
  { rows: 5, hashes: 60 },
])('%j is taken as given, and its recall is stated', (banding) => {
  const plan = planFor({ ...banding, threshold: 0.6 });
  expect(plan).toMatchObject({ method: 'lsh', bands: 12, rows: 5, recall: expect.closeTo(0.6214, 4) });
});
