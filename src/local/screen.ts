// Spares an exact Jaccard join the records that can match nothing, at a fraction of the cost of loading them.

import { MAX_SIGHTED, matchableRecords, type Sightings } from '../match/loners.js';
import type { Criteria } from '../match/scorer.js';
import { batchesOf } from './batches.js';
import type { Collection } from './collection.js';
import { LOAD_BYTES, matrixCost } from './matrix.js';
import type { Pool } from './pool.js';

/** Below this, too few records have enough features of their own. */
const LEAST_THRESHOLD = 0.4;
/** What the sightings take, beside the matrix of the same records. */
const COST_SHARE = 0.3;

/** Those of `positions` that may have a match among them. */
export async function screen(
  pool: Pool,
  collection: Collection,
  positions: Int32Array,
  { measure, threshold }: Criteria,
): Promise<Int32Array> {
  if (measure !== 'jaccard' || threshold < LEAST_THRESHOLD || pool.bench.parts > 1) return positions;
  if (COST_SHARE * matrixCost(pool, collection, positions) > pool.budget.free) return positions;
  const tasks = (function* () {
    for (const batch of batchesOf(collection, positions, LOAD_BYTES, MAX_SIGHTED)) yield collection.locate(batch);
  })();
  const batches: Sightings[] = [];
  let done = 0;
  for await (const [sightings] of pool.map('sightFeatures', tasks)) {
    batches.push(sightings);
    done += sightings.sizes.length;
    pool.monitor.progress({ stage: 'counting', unit: 'records', done, total: positions.length });
  }
  const verdicts = await pool.monitor.paced(matchableRecords(batches.splice(0), threshold));
  pool.budget.reclaim();
  return positions.filter((_, i) => verdicts[i]);
}
