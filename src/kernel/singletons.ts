// Counts each record's features that occur nowhere else. The count may be too low: a repeat within a record, or two
// features in one cell, is taken for a feature that recurs.

import { sharedCopy } from '../structures/arrays.js';
import type { SparseRows } from '../structures/sparse-rows.js';
import { BATCH_RECORD_BITS, SHARDS } from './codes.js';
import type { KernelInstance } from './instance.js';

export const MAX_BATCH_RECORDS = 2 ** BATCH_RECORD_BITS;

/** A batch's features, in a row for each shard. kernel/join/singletons.ts says what an item holds. */
export interface Occurrences extends SparseRows {
  /** How many features each record has. */
  sizes: Int32Array;
}

/** Of the records that the kernel has been given. The items lie in memory that threads share. */
export function takeOccurrences(kernel: KernelInstance): Occurrences {
  const { call } = kernel;
  const count = call.occurrenceCount();
  const address = call.reserveOccurrences(count);
  return {
    offsets: kernel.copyOf(call.sortOccurrences(address), SHARDS + 1),
    items: sharedCopy(Int32Array, new Int32Array(call.memory.buffer, address >>> 0, count)),
    sizes: kernel.copyOf(call.occurrenceSizes(), call.occurrenceRecords()),
  };
}

/** `scans` scans each record of a batch in turn. */
export function findOccurrences(kernel: KernelInstance, scans: Iterator<unknown>): Occurrences {
  kernel.call.openOccurrences();
  while (!scans.next().done) {
    kernel.call.makeFeatures();
    kernel.call.addOccurrences(true);
  }
  return takeOccurrences(kernel);
}

/** The records of all batches are numbered end to end. */
export interface SingletonCount {
  batches: readonly Occurrences[];
  /** Those that take part. */
  records: Int32Array;
  shards: { from: number; to: number };
}

/** What a counter starts from if its record takes no part. No record has features enough to make it 0. */
const LEFT_OUT = -(2 ** 31);

function countShard(kernel: KernelInstance, batches: readonly Occurrences[], shard: number, bits: number): void {
  const { call } = kernel;
  call.openCells(bits);
  let room = 0;
  for (const { offsets } of batches) room += offsets[shard + 1] - offsets[shard] + 1;
  const address = call.reserveOccurrences(room) >>> 0;
  const target = new Int32Array(call.memory.buffer, address, room);
  for (const isMarked of [false, true]) {
    for (let i = 0, at = 0, first = 0; i < batches.length; first += batches[i++].sizes.length) {
      const { offsets, items } = batches[i];
      const count = offsets[shard + 1] - offsets[shard];
      // V8 copies shared memory byte by byte, unless both ends lie alike in a word of eight.
      at += (at ^ offsets[shard]) & 1;
      if (isMarked) call.countSingletons(address + 4 * at, count, first);
      else {
        target.set(items.subarray(offsets[shard], offsets[shard + 1]), at);
        call.markOccurrences(address + 4 * at, count, first);
      }
      at += count;
    }
  }
}

/** By record, in some of the shards. */
export function* countSingletons(
  kernel: KernelInstance,
  { batches, records, shards }: SingletonCount,
): Generator<number, Int32Array> {
  const count = batches.reduce((sum, { sizes }) => sum + sizes.length, 0);
  const total = batches.reduce((sum, { items }) => sum + items.length, 0);
  // Eight cells or more for each feature, as far as the bits go.
  const bits = Math.min(Math.ceil(Math.log2((8 * total) / SHARDS + 2)), 32 - BATCH_RECORD_BITS);
  const address = kernel.call.reserveSingletons(count);
  const counters = kernel.words(address, count).fill(LEFT_OUT);
  for (let i = 0; i < records.length; i++) counters[records[i]] = 0;
  for (let shard = shards.from; shard < shards.to; shard++) {
    countShard(kernel, batches, shard, bits);
    yield 0;
  }
  return kernel.copyOf(address, count);
}
