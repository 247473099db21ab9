// Spares an exact Jaccard join the records that can match nothing, at a fraction of the cost of loading them.

import { MAX_SIGHTED, matchableRecords, type Sightings } from './singleton-filter.js';
import type { Criteria } from '../scorer.js';
import { batchesOf } from '../../records/batches.js';
import { sizeOf, type Collection } from '../../records/collection.js';
import { LOAD_BYTES } from '../../records/matrix.js';
import type { Pool } from '../../runtime/pool.js';

/** Below this, too few records have enough features of their own. */
const LEAST_THRESHOLD = 0.4;
/** For each feature: its sighting, and that on its way from a thread. */
const SIGHTING_BYTES = 12;

/** Those of `positions` that may have a match among them. */
export async function screen(
  pool: Pool,
  collection: Collection,
  positions: Int32Array,
  { measure, threshold }: Criteria,
): Promise<Int32Array> {
  if (measure !== 'jaccard' || threshold < LEAST_THRESHOLD || pool.bench.parts > 1) return positions;
  if (SIGHTING_BYTES * sizeOf(collection, positions).features > pool.budget.free) return positions;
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
