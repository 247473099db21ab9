// The singleton filter spares an exact join most records, at a fraction of the cost of loading them.
//
// Two sets with Jaccard t share at least that part of each. So a record can match nothing if more than 1 - t of its
// features occur nowhere else, which in natural text is true of most. A count that is too low only ever
// keeps a record in.

import { MAX_BATCH_RECORDS, type Occurrences } from '../../kernel/singletons.js';
import { batchesOf, LOAD_BYTES } from '../../records/batches.js';
import { sizeOf, type Corpus } from '../../records/collection.js';
import type { WorkerContext } from '../../records/context.js';
import { visit, type Locations } from '../../records/locations.js';
import { defineTask } from '../../runtime/task.js';
import { concatenateArrays } from '../../structures/arrays.js';
import { SLACK } from '../../structures/feature-sets.js';
import type { Criteria } from '../similarity.js';

export const FIND_OCCURRENCES = defineTask('occurrences', ({ kernel, reader }: WorkerContext, records: Locations) =>
  kernel.findOccurrences(visit(reader, records)),
);

/** Below this threshold, too few records have enough singletons to be ruled out. */
const LEAST_THRESHOLD = 0.4;
/** For each feature: its occurrence, and that on its way from a thread. */
const FEATURE_BYTES = 12;

/** Those of `positions` that may have a match among them. */
export async function singletonFilter(
  { pool, collection }: Corpus,
  positions: Int32Array,
  { threshold }: Criteria,
): Promise<Int32Array> {
  if (threshold < LEAST_THRESHOLD || pool.context.parts > 1) return positions;
  if (FEATURE_BYTES * sizeOf(collection, positions).features > pool.budget.free) return positions;
  const tasks = batchesOf(collection, positions, LOAD_BYTES, MAX_BATCH_RECORDS);
  const batches: Occurrences[] = [];
  let done = 0;
  for await (const [occurrences] of pool.map(FIND_OCCURRENCES, tasks)) {
    batches.push(occurrences);
    done += occurrences.sizes.length;
    pool.monitor.progress({ stage: 'counting', unit: 'records', done, total: positions.length });
  }
  const sizes = concatenateArrays(
    Int32Array,
    batches.map(({ sizes }) => sizes),
  );
  const singletons = await pool.monitor.runYielding(pool.context.kernel.countSingletons(batches.splice(0)));
  pool.budget.reclaim();
  return positions.filter((_, i) => singletons[i] <= (1 - threshold + SLACK) * sizes[i]);
}
