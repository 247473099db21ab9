import { expect } from 'vitest';
import { pairs, type PairsOptions } from '../../src/index.js';
import { groupRows, matchingPairs, removalRows, type Row, type Scores } from '../reference/matching.js';
import { bandSharing } from '../support/internals.js';
import { foundGroups, foundPairs, foundRemovals, recordsOf } from '../support/rows.js';

/** Rows as one text, which compares much faster than thousands of arrays. */
const lines = (rows: Row[]): string => rows.join('\n');

/**
 * Checks pairs, both kinds of groups and the receipts of `dedup` against the reference. Under `lsh` a match also
 * needs a shared band, so nothing is left to chance. Returns how many pairs there are.
 */
export async function expectReferenceResults(
  texts: readonly string[],
  scores: Scores,
  given: PairsOptions & { threshold: number; shingle: number },
): Promise<number> {
  const records = recordsOf(texts);
  const options = { html: 'off', seed: 1, ...given } as const;
  const { bands, rows } = pairs(records, options).summary;
  const isCandidate = bands && rows ? await bandSharing(texts, { ...options, bands, rows }) : undefined;
  const rule = { threshold: options.threshold, isCandidate };

  const expected = matchingPairs(scores, rule);
  expect(lines(await foundPairs(records, options)), 'pairs').toBe(lines(expected));
  for (const link of ['direct', 'connected'] as const) {
    expect(lines(await foundGroups(records, { ...options, link })), link).toBe(lines(groupRows(scores, rule, link)));
  }
  expect(lines(await foundRemovals(records, options)), 'dedup').toBe(lines(removalRows(scores, rule)));
  return expected.length;
}
