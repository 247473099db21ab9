// test/fixtures/cosine/make.py tells how the figures were made.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { matchingPairs, scoreAll, type Scores } from '../reference/matching.js';
import { foundPairs, recordsOf } from '../support/rows.js';

const { texts, cases } = JSON.parse(
  readFileSync(new URL('../fixtures/cosine/scores.json', import.meta.url), 'utf8'),
) as { texts: string[]; cases: { options: object; scores: Scores }[] };

test.each(cases)('cosine with $options is scikit-learn’s, in the product and in the reference', async (known) => {
  const options = { ...known.options, measure: 'cosine', threshold: 0 } as const;
  const expected = matchingPairs(known.scores, options).map(([a, b, score]) => [a, b, expect.closeTo(score, 8)]);
  expect(expected.length).toBeGreaterThan(20);
  expect(await foundPairs(recordsOf(texts), options)).toEqual(expected);
  expect(await foundPairs(recordsOf([...texts, '', '?']), options), 'empty records do not count').toEqual(expected);
  expect(matchingPairs(scoreAll(texts, options), options)).toEqual(expected);
});
