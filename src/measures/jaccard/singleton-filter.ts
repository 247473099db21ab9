// The singleton filter spares an exact join most records, at a fraction of the cost of loading them.
//
// Two sets with Jaccard t share at least that part of each. So a record can match nothing if more than 1 - t of its
// features occur nowhere else, which in natural text is true of most. A count that is too low only ever
// keeps a record in.

import { SHARDS } from '../../kernel/codes.js';
import { MAX_BATCH_RECORDS, type Occurrences, type SingletonCount } from '../../kernel/singletons.js';
import { batchesOf, LOAD_BYTES } from '../../records/batches.js';
import { sizeOf, type Corpus } from '../../records/collection.js';
import type { Pool, WorkerContext } from '../../records/context.js';
import { visit, type Locations } from '../../records/locations.js';
import { defineTask } from '../../runtime/task.js';
import { concatenateArrays, sequence } from '../../structures/arrays.js';
import { SLACK } from '../../structures/feature-sets.js';
import type { RecordFilter } from '../measure.js';
import type { Criteria } from '../similarity.js';

export const FIND_OCCURRENCES = defineTask('occurrences', ({ kernel, reader }: WorkerContext, records: Locations) =>
  kernel.findOccurrences(visit(reader, records)),
);

export const COUNT_SINGLETONS = defineTask('singletons', ({ kernel }: WorkerContext, request: SingletonCount) =>
  kernel.countSingletons(request),
);

/** Below this threshold, too few records have enough singletons to be ruled out. */
const LEAST_THRESHOLD = 0.4;
/** For each feature: its occurrence, with a margin for the threads' counters and cells. */
const FEATURE_BYTES = 12;

/** Where the first pass had no room to keep them. Undefined if there is none now either. */
async function readOccurrences(
  { pool, collection }: Corpus,
  positions: Int32Array,
): Promise<Occurrences[] | undefined> {
  if (FEATURE_BYTES * sizeOf(collection, positions).features > pool.budget.free) return undefined;
  const tasks = batchesOf(collection, positions, LOAD_BYTES, MAX_BATCH_RECORDS);
  const batches: Occurrences[] = [];
  let done = 0;
  for await (const [occurrences] of pool.map(FIND_OCCURRENCES, tasks)) {
    batches.push(occurrences);
    done += occurrences.sizes.length;
    pool.monitor.progress({ stage: 'counting', unit: 'records', done, total: positions.length });
  }
  return batches;
}

/** For each of `records`, which are numbered across the batches: how many of its features may recur, as a share. */
async function recurringShares(pool: Pool, batches: Occurrences[], records: Int32Array): Promise<Float64Array> {
  const sizes = concatenateArrays(
    Int32Array,
    batches.map(({ sizes }) => sizes),
  );
  const shares = new Float64Array(records.length).fill(1);
  const cut = (task: number): number => Math.floor((task * SHARDS) / pool.threads);
  const tasks = Array.from({ length: pool.threads }, (_, i) => ({
    batches,
    records,
    shards: { from: cut(i), to: cut(i + 1) },
  }));
  for await (const [singletons] of pool.map(COUNT_SINGLETONS, tasks))
    for (let i = 0; i < records.length; i++) shares[i] -= singletons[records[i]] / sizes[records[i]];
  return shares;
}

async function matchable(corpus: Corpus, positions: Int32Array, threshold: number): Promise<Int32Array> {
  const kept = corpus.collection.takeOccurrences();
  const batches = kept ?? (await readOccurrences(corpus, positions));
  if (!batches) return positions;
  const shares = await recurringShares(corpus.pool, batches.splice(0), kept ? positions : sequence(positions.length));
  corpus.pool.budget.reclaim();
  return positions.filter((_, i) => shares[i] >= threshold - SLACK);
}

export function singletonFilter({ threshold }: Criteria, parts: number): RecordFilter | undefined {
  if (threshold < LEAST_THRESHOLD || parts > 1) return undefined;
  return (corpus, positions) => matchable(corpus, positions, threshold);
}
