// A neighbour's neighbour is likely a neighbour: one round of NN-descent (Dong, Charikar and Li, 2011).

import type { Collector } from '../../measures/approximation.js';
import { sharedArray } from '../../structures/arrays.js';
import type { Matches } from '../../structures/matches.js';

/** Each record has a row of `width` others, best first, and a row of `FOLLOWED` that have it in theirs. */
export interface Graph {
  width: number;
  /** Records count from 1 here, and 0 ends a row that is not full. */
  forward: Int32Array;
  reverse: Int32Array;
}

/** Of each row, so many records lead on to their own rows. */
const FOLLOWED = 10;

export function emptyGraph(count: number, width: number): Graph {
  return { width, forward: sharedArray(Int32Array, count * width), reverse: sharedArray(Int32Array, count * FOLLOWED) };
}

/** Takes each record's neighbours in a run, best first. */
export function addNeighbours({ width, forward }: Graph, { a, b }: Matches): void {
  for (let i = 0, rank = 0; i < a.length; i++) {
    rank = i > 0 && a[i] === a[i - 1] ? rank + 1 : 0;
    forward[a[i] * width + rank] = b[i] + 1;
  }
}

/** Where a record is in too many rows, those that rank it highest go first. */
export function reverseEdges({ width, forward, reverse }: Graph): void {
  const lengths = new Uint8Array(reverse.length / FOLLOWED);
  for (let rank = 0; rank < width; rank++) {
    for (let x = 0; x < lengths.length; x++) {
      const y = forward[x * width + rank] - 1;
      if (y >= 0 && lengths[y] < FOLLOWED) reverse[y * FOLLOWED + lengths[y]++] = x + 1;
    }
  }
}

export function* proposeFromGraph({ width, forward, reverse }: Graph, collector: Collector): Generator<void> {
  const each = (rows: Int32Array, from: number, count: number, visit: (record: number) => void): void => {
    for (let at = from; at < from + count && rows[at] > 0; at++) visit(rows[at] - 1);
  };
  for (const [query, x] of collector.queries.entries()) {
    const offer = (y: number): void => void collector.offer(query, y);
    const offerRows = (y: number): void => {
      each(forward, y * width, width, offer);
      each(reverse, y * FOLLOWED, FOLLOWED, offer);
    };
    offerRows(x);
    each(forward, x * width, Math.min(FOLLOWED, width), offerRows);
    if (query % 16 === 0) yield;
  }
}
