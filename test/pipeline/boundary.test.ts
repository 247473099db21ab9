// Scores that are exactly the threshold. What should match is worked out in whole numbers.

import { expect, test } from 'vitest';
import { times } from '../support/random.js';
import { foundPairs, recordsOf } from '../support/rows.js';

/** Two sets of their own words, with `shared` of `all` in common. The first has `extra` of the rest. */
function twoSets(name: number, shared: number, all: number, extra: number): string[][] {
  const words = times(all, (i) => `${name}-${i}`);
  return [words.slice(0, shared + extra), [...words.slice(0, shared), ...words.slice(shared + extra)]];
}

const METHODS = [{ method: 'exact' }, { method: 'brute' }, { bands: 256, rows: 1 }] as const;

test.each([7, 28, 30, 55, 58, 70, 80])(
  '%i of 100 is a match at that threshold, and a feature less is none',
  async (percent) => {
    const shapes = times(200, (i) => i + 1)
      .filter((all) => (all * percent) % 100 === 0)
      .flatMap((all) => [0, 1].map((less) => ({ all, shared: (all * percent) / 100 - less, matches: less === 0 })))
      .flatMap((shape) =>
        [0, 0.5, 1].map((share) => ({ ...shape, extra: Math.floor((shape.all - shape.shared) * share) })),
      );
    const records = recordsOf(shapes.flatMap(({ shared, all, extra }, i) => twoSets(i, shared, all, extra)));
    const expected = shapes.flatMap(({ matches }, i) => (matches ? [[2 * i, 2 * i + 1, percent / 100]] : []));

    for (const method of METHODS) {
      expect(await foundPairs(records, { ...method, threshold: percent / 100, shingle: 1 })).toEqual(expected);
    }
  },
);

test.each(METHODS)('3 of 10 is no match for a threshold a hair above 0.3, with %j', async (method) => {
  const records = recordsOf(twoSets(0, 3, 10, 4));
  expect(await foundPairs(records, { ...method, threshold: 0.300000000001, shingle: 1 })).toEqual([]);
});

test.each(['lsh', 'exact', 'brute'] as const)(
  'at threshold 1, %s matches equal sets, whatever their order and repeats',
  async (method) => {
    const records = recordsOf(['a b c', 'c b a a', 'a b', 'a b c d', '', '']);
    expect(await foundPairs(records, { method, threshold: 1, shingle: 1 })).toEqual([[0, 1, 1]]);
  },
);
