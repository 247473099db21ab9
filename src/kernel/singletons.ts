// Counts each record's features that occur nowhere else. The count may be too low: a repeat within a record, or two
// features in one cell, is taken for a feature that recurs.

import type { SparseRows } from '../structures/sparse-rows.js';
import { BATCH_RECORD_BITS, SHARD_BITS } from './codes.js';
import type { KernelInstance } from './instance.js';

const SHARDS = 2 ** SHARD_BITS;
export const MAX_BATCH_RECORDS = 2 ** BATCH_RECORD_BITS;

/** A batch's features, in a row for each shard. kernel/join/singletons.ts says what an item holds. */
export interface Occurrences extends SparseRows {
  /** How many features each record has. */
  sizes: Int32Array;
}

/** `scans` scans each record of a batch in turn. */
export function findOccurrences(kernel: KernelInstance, scans: Iterable<unknown>): Occurrences {
  const { call } = kernel;
  call.openOccurrences();
  const sizes = Int32Array.from(Array.from(scans, () => call.addOccurrences()));
  const total = sizes.reduce((sum, size) => sum + size, 0);
  const address = call.reserveOccurrences(total);
  const offsets = kernel.copyOf(call.sortOccurrences(address), SHARDS + 1);
  return { offsets, items: kernel.copyOf(address, total), sizes };
}

function countShard(kernel: KernelInstance, batches: readonly Occurrences[], shard: number, bits: number): void {
  const { call } = kernel;
  let count = 0;
  for (const { offsets } of batches) count += offsets[shard + 1] - offsets[shard];
  const target = kernel.words(call.reserveOccurrences(count), count);
  let at = 0;
  for (const { offsets, items } of batches) {
    target.set(items.subarray(offsets[shard], offsets[shard + 1]), at);
    at += offsets[shard + 1] - offsets[shard];
  }
  call.markOccurrences(count, bits);
  let [from, first] = [0, 0];
  for (const { offsets, sizes } of batches) {
    call.countSingletons(from, (from += offsets[shard + 1] - offsets[shard]), bits, first);
    first += sizes.length;
  }
}

/** For the records of all batches, end to end. */
export function* countSingletons(kernel: KernelInstance, batches: readonly Occurrences[]): Generator<void, Int32Array> {
  const records = batches.reduce((sum, { sizes }) => sum + sizes.length, 0);
  const total = batches.reduce((sum, { items }) => sum + items.length, 0);
  // Eight cells or more for each feature, as far as the bits go.
  const bits = Math.min(Math.ceil(Math.log2((8 * total) / SHARDS + 2)), 32 - BATCH_RECORD_BITS);
  kernel.call.openSingletons(records);
  for (let shard = 0; shard < SHARDS; shard++) yield countShard(kernel, batches, shard, bits);
  return kernel.copyOf(kernel.call.singletonCounts(), records);
}
