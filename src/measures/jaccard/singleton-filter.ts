// Two sets with Jaccard t share at least that part of each. So a record can match nothing if more than 1 - t of its
// features occur nowhere else, which in natural text is true of most. Counting those needs no exact table: a repeat
// within a record, or two features in one cell, only ever keeps a record in.

import { SHARD_BITS } from '../../kernel/codes.js';
import { accumulate, type Lists } from '../../structures/sparse-rows.js';
import { SLACK } from '../../records/feature-sets.js';

const SHARDS = 2 ** SHARD_BITS;
const RECORD_BITS = 10;
/** The most records in a batch. */
export const MAX_SIGHTED = 2 ** RECORD_BITS;

/** Where a batch's features were seen: a list for each shard. An item is more bits of the feature, and then its record. */
export interface Sightings extends Lists {
  /** How many features each record has. */
  sizes: Int32Array;
}

/** `features` has a list for each record, of 32 bits of each feature. */
export function sightingsOf(features: Lists): Sightings {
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

/** A cell counts up to 2. */
function mark({ offsets, items }: Sightings, shard: number, cells: Uint8Array, shift: number): void {
  for (let i = offsets[shard], end = offsets[shard + 1]; i < end; i++) {
    const cell = items[i] >>> shift;
    cells[cell] += 1 - (cells[cell] >> 1);
  }
}

function count(
  { offsets, items }: Sightings,
  shard: number,
  cells: Uint8Array,
  shift: number,
  loners: Int32Array,
): void {
  for (let i = offsets[shard], end = offsets[shard + 1]; i < end; i++)
    loners[items[i] & (MAX_SIGHTED - 1)] += cells[items[i] >>> shift] & 1;
}

/** 1 for each record that may reach the threshold. It goes a shard at a time, so that the cells stay in the cache. */
export function* matchableRecords(batches: readonly Sightings[], threshold: number): Generator<void, Uint8Array> {
  const total = batches.reduce((sum, { items }) => sum + items.length, 0);
  // Eight cells or more for each feature, as far as the bits go.
  const bits = Math.min(Math.ceil(Math.log2((8 * total) / SHARDS + 2)), 32 - RECORD_BITS);
  const cells = new Uint8Array(2 ** bits);
  const loners = batches.map(({ sizes }) => new Int32Array(sizes.length));
  for (let shard = 0; shard < SHARDS; shard++) {
    cells.fill(0);
    for (const batch of batches) mark(batch, shard, cells, 32 - bits);
    batches.forEach((batch, i) => count(batch, shard, cells, 32 - bits, loners[i]));
    yield;
  }

  const verdicts = new Uint8Array(loners.reduce((sum, { length }) => sum + length, 0));
  let record = 0;
  batches.forEach(({ sizes }, i) =>
    sizes.forEach((size, j) => (verdicts[record++] = +(loners[i][j] <= (1 - threshold + SLACK) * size))),
  );
  return verdicts;
}
