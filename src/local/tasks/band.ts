// Finds the buckets of one band.

import { findBuckets } from '../../match/buckets.js';
import type { Lists } from '../../match/lists.js';
import type { Workbench } from '../workbench.js';

export interface Band {
  /** The band's keys by position, in pieces. */
  keys: Uint32Array[];
  /** The records that take part. */
  positions: Int32Array;
}

export function bucketBand(_: Workbench, { keys, positions }: Band): Lists {
  const all = new Uint32Array(keys.reduce((sum, piece) => sum + piece.length, 0));
  keys.reduce((offset, piece) => (all.set(piece, offset), offset + piece.length), 0);
  return findBuckets(all, positions);
}
