// Cuts the second pass into batches.

import type { Collection } from './collection.js';

/** Runs of ascending positions that take up about `size` bytes each. */
export function* batchesOf(collection: Collection, positions: Int32Array, size: number): Generator<Int32Array> {
  for (let start = 0, end = 0; start < positions.length; start = end) {
    for (let bytes = 0; end < positions.length && bytes < size; end++) bytes += collection.length(positions[end]);
    yield positions.slice(start, end);
  }
}
