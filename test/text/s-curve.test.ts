// How often pairs of a known similarity become candidates. At threshold 0, each candidate pair is a result.

import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../support/folder.js';
import { times } from '../support/random.js';
import { foundPairs } from '../support/rows.js';

const folder = temporaryFolder();

/** A fair sketch strays this many standard deviations less than once in 10,000 counts. */
const TOLERANCE = 4;

const BANDINGS = [
  { bands: 1, rows: 1 },
  { bands: 3, rows: 4 },
  { bands: 12, rows: 5 },
  { bands: 14, rows: 9 },
];

/** Pairs of texts with `size` words each and `shared` in common. No two pairs have a word in common. */
function writePairs(count: number, size: number, shared: number): string {
  const lines = times(count, (pair) => {
    const words = times(2 * size - shared, (i) => (pair * 2 * size + i).toString(36));
    return `${2 * pair},${words.slice(0, size).join(' ')}\n${2 * pair + 1},${words.slice(-size).join(' ')}\n`;
  });
  return folder.write(`${size}-${shared}.csv`, `id,text\n${lines.join('')}`);
}

describe.each([
  { size: 5, count: 3000, seeds: 1 },
  { size: 20, count: 2000, seeds: 1 },
  { size: 100, count: 1000, seeds: 1 },
  { size: 500, count: 400, seeds: 1 },
  { size: 5000, count: 30, seeds: 4 },
])('sets of $size features', ({ size, count, seeds }) => {
  test.each([0.6, 0.8])('that share %f of them become candidates as the S-curve says', async (share) => {
    const path = writePairs(count, size, size * share);
    const similarity = share / (2 - share);
    for (const { bands, rows } of BANDINGS) {
      let found = 0;
      for (let seed = 0; seed < seeds; seed++) {
        found += (await foundPairs(path, { bands, rows, seed, threshold: 0, shingle: 1, html: 'off', threads: 1 }))
          .length;
      }
      const chance = 1 - (1 - similarity ** rows) ** bands;
      const expected = count * seeds * chance;
      // The 1 allows for counts too near either end to be bell-shaped.
      const allowed = TOLERANCE * Math.sqrt(expected * (1 - chance)) + 1;
      expect(Math.abs(found - expected), `${bands} bands of ${rows} rows found ${found}`).toBeLessThan(allowed);
    }
  });
});

test('seeds miss pairs independently, and one seed always misses the same', async () => {
  const path = writePairs(4000, 30, 20);
  const find = async (seed: number) =>
    (await foundPairs(path, { bands: 1, rows: 1, seed, threshold: 0, shingle: 1 })).map(([a]) => a);
  const first = await find(1);
  expect(await find(1)).toEqual(first);

  const both = (await find(2)).filter((pair) => first.includes(pair)).length;
  expect(Math.abs(both - 4000 / 4)).toBeLessThan(TOLERANCE * Math.sqrt((4000 * 3) / 16));
});
