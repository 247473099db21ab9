// Cuts the second pass into batches.

import type { Matches } from '../structures/matches.js';
import type { Criteria } from '../measures/scorer.js';
import type { Collection, Placed } from './collection.js';
import type { PairsTask } from '../join/tasks.js';

/** A text has at least this many bytes for each feature, unless its shingles are of characters or may skip. */
const FEATURE_BYTES = 4;

/** A record's length, or more if it has more features than such a text usually does. */
export function bulkOf(collection: Collection, position: number): number {
  return Math.max(collection.length(position), FEATURE_BYTES * collection.featureCount(position));
}

/** Runs of ascending positions that take up about `size` bytes each, and are `most` long at most. */
export function* batchesOf(
  collection: Collection,
  positions: Int32Array,
  size: number,
  most = Infinity,
): Generator<Int32Array> {
  for (let start = 0, end = 0; start < positions.length; start = end) {
    const last = Math.min(start + most, positions.length);
    for (let bytes = 0; end < last && bytes < size; end++) bytes += bulkOf(collection, positions[end]);
    yield positions.slice(start, end);
  }
}

/** The features of a batch of pairs. Their table then stays in the cache. */
const PAIR_FEATURES = 1 << 16;

/** Cuts pairs of positions into batches, each with its distinct records. */
export function* pairTasks(records: Placed, pairs: Pick<Matches, 'a' | 'b'>, criteria: Criteria): Generator<PairsTask> {
  for (let start = 0, end = 0; start < pairs.a.length; start = end) {
    const positions = new Set<number>();
    for (let features = 0; end < pairs.a.length && features < PAIR_FEATURES; end++) {
      for (const position of [pairs.a[end], pairs.b[end]])
        if (positions.size < positions.add(position).size) features += records.featureCount(position);
    }
    const [a, b] = [pairs.a.slice(start, end), pairs.b.slice(start, end)];
    yield { records: records.locate(Int32Array.from(positions).sort()), a, b, criteria };
  }
}
