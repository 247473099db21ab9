// The singleton filter spares an exact join most records, at a fraction of the cost of loading them.
//
// Two sets with Jaccard t share at least that part of each. So a record can match nothing if more than 1 - t of its
// features occur nowhere else, which in natural text is true of most. Counting those needs no exact table: a repeat
// within a record, or two features in one cell, only ever keeps a record in.

import { SHARD_BITS } from '../../kernel/codes.js';
import { batchesOf, LOAD_BYTES } from '../../records/batches.js';
import { sizeOf, type Corpus } from '../../records/collection.js';
import type { WorkerContext } from '../../records/context.js';
import { visit, type Locations } from '../../records/locations.js';
import { defineTask } from '../../runtime/task.js';
import { Growing } from '../../structures/arrays.js';
import { SLACK } from '../../structures/feature-sets.js';
import { accumulate, type SparseRows } from '../../structures/sparse-rows.js';
import type { Criteria } from '../similarity.js';

const SHARDS = 2 ** SHARD_BITS;
const RECORD_BITS = 10;
/** The most records in a batch. */
const MAX_BATCH_RECORDS = 2 ** RECORD_BITS;

/** A batch's features, in a row for each shard. An item is low bits of the feature, with its record's index below. */
interface Occurrences extends SparseRows {
  /** How many features each record has. */
  sizes: Int32Array;
}

/** `features` has a row for each record, of 32 bits of each feature. */
function occurrencesOf(features: SparseRows): Occurrences {
  const offsets = new Int32Array(SHARDS + 1);
  const keys = features.items;
  for (let i = 0; i < keys.length; i++) offsets[(keys[i] >>> (32 - SHARD_BITS)) + 1]++;
  const next = accumulate(offsets).slice();
  const items = new Int32Array(keys.length);
  const sizes = new Int32Array(features.offsets.length - 1);
  for (let record = 0, i = 0; record < sizes.length; record++) {
    const end = features.offsets[record + 1];
    for (sizes[record] = end - i; i < end; i++)
      items[next[keys[i] >>> (32 - SHARD_BITS)]++] = (keys[i] << RECORD_BITS) | record;
  }
  return { offsets, items, sizes };
}

/** A feature in another scope counts as another feature. */
function pushHighHalves(words: Uint32Array, scope: number, keys: Growing<Int32Array>): void {
  for (let i = 1; i < words.length; i += 2) keys.push(words[i] ^ scope);
}

export const FIND_OCCURRENCES = defineTask('occurrences', ({ kernel, reader }: WorkerContext, records: Locations) => {
  const offsets = new Int32Array(records.positions.length + 1);
  const keys = new Growing(Int32Array);
  for (const record of visit(reader, records)) {
    kernel.features.make();
    pushHighHalves(kernel.features.hashes(0), (kernel.features.scope ?? 0) | 0, keys);
    offsets[record + 1] = keys.length;
  }
  return occurrencesOf({ offsets, items: keys.view() });
});

/** A cell counts up to 2. */
function mark({ offsets, items }: Occurrences, shard: number, cells: Uint8Array, shift: number): void {
  for (let i = offsets[shard], end = offsets[shard + 1]; i < end; i++) {
    const cell = items[i] >>> shift;
    cells[cell] += 1 - (cells[cell] >> 1);
  }
}

function count(
  { offsets, items }: Occurrences,
  shard: number,
  cells: Uint8Array,
  shift: number,
  singletons: Int32Array,
): void {
  for (let i = offsets[shard], end = offsets[shard + 1]; i < end; i++)
    singletons[items[i] & (MAX_BATCH_RECORDS - 1)] += cells[items[i] >>> shift] & 1;
}

/** 1 for each record that may match another. It goes a shard at a time, so that the cells stay in the cache. */
function* matchableRecords(batches: readonly Occurrences[], threshold: number): Generator<void, Uint8Array> {
  const total = batches.reduce((sum, { items }) => sum + items.length, 0);
  // Eight cells or more for each feature, as far as the bits go.
  const bits = Math.min(Math.ceil(Math.log2((8 * total) / SHARDS + 2)), 32 - RECORD_BITS);
  const cells = new Uint8Array(2 ** bits);
  const singletons = batches.map(({ sizes }) => new Int32Array(sizes.length));
  for (let shard = 0; shard < SHARDS; shard++) {
    cells.fill(0);
    for (const batch of batches) mark(batch, shard, cells, 32 - bits);
    batches.forEach((batch, i) => count(batch, shard, cells, 32 - bits, singletons[i]));
    yield;
  }

  const verdicts = new Uint8Array(singletons.reduce((sum, { length }) => sum + length, 0));
  let record = 0;
  batches.forEach(({ sizes }, i) =>
    sizes.forEach((size, j) => (verdicts[record++] = +(singletons[i][j] <= (1 - threshold + SLACK) * size))),
  );
  return verdicts;
}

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
  const verdicts = await pool.monitor.runYielding(matchableRecords(batches.splice(0), threshold));
  pool.budget.reclaim();
  return positions.filter((_, i) => verdicts[i]);
}
