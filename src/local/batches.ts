// Cuts the second pass into batches.

import type { Lists } from '../match/lists.js';
import type { Collection } from './collection.js';

/** Runs of ascending positions that take up about `size` bytes each. */
export function* batchesOf(collection: Collection, positions: Int32Array, size: number): Generator<Int32Array> {
  for (let start = 0, end = 0; start < positions.length; start = end) {
    for (let bytes = 0; end < positions.length && bytes < size; end++) bytes += collection.length(positions[end]);
    yield positions.slice(start, end);
  }
}

/** The same of whole lists, each batch in order of position. */
export function* batchesOfLists(
  collection: Collection,
  { offsets, items }: Lists,
  size: number,
): Generator<Int32Array> {
  for (let list = 0, start = 0, bytes = 0; list + 1 < offsets.length; list++) {
    const end = offsets[list + 1];
    for (let i = offsets[list]; i < end; i++) bytes += collection.length(items[i]);
    if (bytes < size && end < items.length) continue;
    yield items.slice(start, end).sort();
    start = end;
    bytes = 0;
  }
}
