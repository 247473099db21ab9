// Cuts the second pass into batches.

import type { Collection } from './collection.js';

/** Runs of ascending positions that take up about `size` bytes each, and are `most` long at most. */
export function* batchesOf(
  collection: Collection,
  positions: Int32Array,
  size: number,
  most = Infinity,
): Generator<Int32Array> {
  for (let start = 0, end = 0; start < positions.length; start = end) {
    const last = Math.min(start + most, positions.length);
    for (let bytes = 0; end < last && bytes < size; end++) bytes += collection.length(positions[end]);
    yield positions.slice(start, end);
  }
}
