// Finds the records that share a 32-bit key.

import { accumulate, Growing, type Lists } from './lists.js';

const RADIX_BITS = 11;
const RADIX = 1 << RADIX_BITS;

/** The filter has 8 to 16 cells for each record, so about one lone key in ten gets through. */
function filterBits(count: number): number {
  return Math.min(Math.max(35 - Math.clz32(count), 8), 30);
}

/** Most keys occur once. A filter of two bits a cell, "seen" and "seen again", spares them the sort. */
function withoutLoners(keys: Uint32Array, positions: Int32Array): Int32Array {
  const bits = filterBits(positions.length);
  const shift = 32 - bits;
  const cells = new Int32Array(1 << (bits - 4));
  for (let i = 0; i < positions.length; i++) {
    const cell = keys[positions[i]] >>> shift;
    const seen = 1 << (cell << 1);
    const word = cells[cell >>> 4];
    cells[cell >>> 4] = word | seen | ((word & seen) << 1);
  }
  const survivors = new Int32Array(positions.length);
  let count = 0;
  for (let i = 0; i < positions.length; i++) {
    const cell = keys[positions[i]] >>> shift;
    survivors[count] = positions[i];
    count += (cells[cell >>> 4] >>> ((cell << 1) + 1)) & 1;
  }
  return survivors.subarray(0, count);
}

/** A stable radix sort of `positions` by their keys. */
function sortByKey(keys: Uint32Array, positions: Int32Array): { keys: Int32Array; positions: Int32Array } {
  const { length } = positions;
  let from: ReturnType<typeof sortByKey> = { keys: new Int32Array(length), positions };
  let to: typeof from = { keys: new Int32Array(length), positions: new Int32Array(length) };
  for (let i = 0; i < length; i++) from.keys[i] = keys[positions[i]];

  const next = new Int32Array(RADIX + 1);
  for (let shift = 0; shift < 32; shift += RADIX_BITS) {
    next.fill(0);
    for (let i = 0; i < length; i++) next[((from.keys[i] >>> shift) & (RADIX - 1)) + 1]++;
    accumulate(next);
    for (let i = 0; i < length; i++) {
      const place = next[(from.keys[i] >>> shift) & (RADIX - 1)]++;
      to.keys[place] = from.keys[i];
      to.positions[place] = from.positions[i];
    }
    [from, to] = [to, from];
  }
  return from;
}

/** The buckets of two or more among ascending `positions`, each in order. Keys must be well mixed. */
export function findBuckets(keys: Uint32Array, positions: Int32Array): Lists {
  const sorted = sortByKey(keys, withoutLoners(keys, positions));
  const offsets = new Growing(Int32Array);
  const items = new Growing(Int32Array);
  offsets.push(0);
  for (let start = 0, end = 1; start < sorted.keys.length; start = end++) {
    while (end < sorted.keys.length && sorted.keys[end] === sorted.keys[start]) end++;
    if (end - start < 2) continue;
    for (let i = start; i < end; i++) items.push(sorted.positions[i]);
    offsets.push(items.length);
  }
  return { offsets: offsets.toArray(), items: items.toArray() };
}
