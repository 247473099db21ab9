// Cuts the second pass into batches.

import type { Locatable } from './collection.js';
import type { Locations } from './locations.js';

/** Small enough for a batch's table of features to stay in the cache. */
export const LOAD_BYTES = 1 << 19;

/** A text has at least this many bytes for each feature, unless its shingles are of characters or may skip. */
const FEATURE_BYTES = 4;

/** What a record weighs in a batch: its bytes, or more if it has unusually many features for its length. */
export function bulkOf(collection: Locatable, position: number): number {
  return Math.max(collection.length(position), FEATURE_BYTES * collection.featureCount(position));
}

/** Cuts positions into batches of about `size` bytes, and of at most `most` records. */
export function* batchesOf(
  collection: Locatable,
  positions: Int32Array,
  size = LOAD_BYTES,
  most = Infinity,
): Generator<Locations> {
  for (let start = 0, end = 0; start < positions.length; start = end) {
    const last = Math.min(start + most, positions.length);
    for (let bytes = 0; end < last && bytes < size; end++) bytes += bulkOf(collection, positions[end]);
    yield collection.locate(positions.slice(start, end));
  }
}
