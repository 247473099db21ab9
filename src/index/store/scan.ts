// Searches in which the features of stored records are made again from their texts.

import { measureOf, scorerOf } from '../../measures/index.js';
import type { SavedQuery } from '../../measures/measure.js';
import { NearestRecords, ranker } from '../../measures/nearest-records.js';
import type { Criteria } from '../../measures/similarity.js';
import type { Analyser, Batch } from '../../segments/analyser.js';
import type { Entry } from '../../segments/block.js';
import { allCandidates } from '../../structures/feature-sets.js';

/** From so many queries on, postings of a batch cost less than scoring every pair. */
const MANY_QUERIES = 8;

function scoreBatch(
  { records, sets }: Batch<Entry>,
  { kernel }: Analyser,
  all: NearestRecords[],
  criteria: Criteria,
): void {
  const first = all.length;
  const candidates =
    first < MANY_QUERIES ? allCandidates(sets) : measureOf(criteria).candidates(kernel, sets, criteria, 0, 1);
  const rank = ranker(scorerOf(sets, criteria), candidates, (record) => records[record - first].position, first);
  all.forEach((nearest, query) => rank(query, nearest));
}

/** One pass over these records for all the queries, in batches of `limit` features. */
export function* scanRecords(
  shingles: Analyser,
  queries: readonly SavedQuery[],
  records: Iterable<Entry>,
  { criteria, k, limit }: { criteria: Criteria; k: number; limit: number },
): Generator<void, NearestRecords[]> {
  const found = queries.map(({ self }) => new NearestRecords(k, self));
  for (const batch of shingles.batches(queries, records, limit)) yield scoreBatch(batch, shingles, found, criteria);
  return found;
}
