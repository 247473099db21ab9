// Records with the same features are matched as one, and told apart again in the results.

import { Best } from './best.js';
import { groupBy, Growing, type Lists } from './lists.js';
import { BATCH_SIZE, MatchList, type Matches } from './matches.js';

/** For each record, the first one with the same features, which is mostly itself. */
export type Originals = Int32Array;

/** Notes the originals in each bucket: the records that agree in every check too, and lie on one side of `boundary`. */
export function markCopies(
  originals: Originals,
  { offsets, items }: Lists,
  checks: readonly Int32Array[],
  boundary: number,
): void {
  const agree = (i: number, j: number): boolean =>
    items[i] < boundary === items[j] < boundary && checks.every((check) => check[i] === check[j]);
  for (let bucket = 0; bucket + 1 < offsets.length; bucket++) {
    const distinct: number[] = [];
    for (let i = offsets[bucket]; i < offsets[bucket + 1]; i++) {
      let known = 0;
      while (known < distinct.length && !agree(distinct[known], i)) known++;
      originals[items[i]] = items[(distinct[known] ??= i)];
    }
  }
}

export const NONE = -1;

/** For each record, the next one that has the same first record, or NONE. */
export function chain(count: number, firstOf: (position: number) => number): Int32Array {
  const following = new Int32Array(count).fill(NONE);
  for (let position = count - 1; position >= 0; position--) {
    const first = firstOf(position);
    if (first === position) continue;
    following[position] = following[first];
    following[first] = position;
  }
  return following;
}

export function chainCopies(originals: Originals): Int32Array {
  return chain(originals.length, (position) => originals[position]);
}

/** Makes (record, original) of each match of two originals: one for each record that may come before a copy of the other. */
export function spreadOverCopies(
  { a, b, scores }: Matches,
  following: Int32Array,
  into: Pick<MatchList, 'push'>,
): void {
  for (let i = 0; i < a.length; i++) {
    let last = a[i];
    for (let x = last; x !== NONE; x = following[x]) into.push((last = x), b[i], scores[i]);
    for (let x = b[i]; x !== NONE && x < last; x = following[x]) into.push(x, a[i], scores[i]);
  }
}

/**
 * All matching pairs in order of position, from what `spreadOverCopies` made, sorted by record. The records before
 * `selfEnd` are paired with their own copies too. Lazy, as n copies make n²/2 pairs.
 */
export function* expandPairs(spread: Iterable<Matches>, following: Int32Array, selfEnd: number): Generator<Matches> {
  const batch = new MatchList();
  const partners = new MatchList();
  const order = new Growing(Int32Array);
  const meet = (x: number, first: number, score: number): void => {
    for (let y = first; y !== NONE; y = following[y]) if (y > x) partners.push(x, y, score);
  };
  function* emit(x: number): Generator<Matches> {
    if (x < selfEnd) meet(x, following[x], 1);
    const { b, scores } = partners.view();
    // A record and its score sort as one 64-bit number: the position above, the index below.
    for (let i = 0; i < b.length; i++) {
      order.push(i);
      order.push(b[i]);
    }
    const halves = order.view();
    if (b.length > 1) new BigUint64Array(halves.buffer, 0, b.length).sort();
    for (let i = 0; i < halves.length; i += 2) {
      batch.push(x, halves[i + 1], scores[halves[i]]);
      if (batch.length === BATCH_SIZE) yield batch.take();
    }
    partners.clear();
    order.length = 0;
  }

  let next = 0;
  function* copiesBefore(end: number): Generator<Matches> {
    for (; next < Math.min(end, selfEnd); next++) if (following[next] !== NONE) yield* emit(next);
  }
  for (const { a, b, scores } of spread) {
    for (let i = 0; i < a.length;) {
      const x = a[i];
      yield* copiesBefore(x);
      for (; i < a.length && a[i] === x; i++) meet(x, b[i], scores[i]);
      yield* emit(x);
      next = x + 1;
    }
  }
  yield* copiesBefore(selfEnd);
  yield batch.take();
}

/** The best `top` pairs of all records, from the best among originals. */
export function expandTop({ a, b, scores }: Matches, originals: Originals, twoSides: boolean, top: number): Matches {
  const following = chainCopies(originals);
  const best = new Best(top);
  /** Pairs each record of one chain with the later ones of the other, until one is turned away. */
  const offer = (one: number, other: number, score: number): void => {
    for (let x = one; x !== NONE; x = following[x]) {
      while (other !== NONE && other <= x) other = following[other];
      for (let y = other; y !== NONE; y = following[y]) if (!best.offer(x, y, score)) return;
    }
  };
  for (let x = 0; x < originals.length && !twoSides; x++) if (originals[x] === x) offer(x, x, 1);
  a.forEach((_, i) => {
    offer(a[i], b[i], scores[i]);
    offer(b[i], a[i], scores[i]);
  });
  return best.take();
}

/** The `k` nearest of each of `positions`, from the nearest originals of each original. */
export function* expandNeighbours(
  { a, b, scores }: Matches,
  originals: Originals,
  positions: Int32Array,
  k: number,
): Generator<Matches> {
  const following = chainCopies(originals);
  const { offsets, items } = groupBy(a, originals.length);
  const best = new Best(k);
  const batch = new MatchList();
  const offer = (x: number, other: number, score: number): void => {
    for (let y = other; y !== NONE && (y === x || best.offer(x, y, score));) y = following[y];
  };
  for (const x of positions) {
    const original = originals[x];
    offer(x, original, 1);
    for (let i = offsets[original]; i < offsets[original + 1]; i++) offer(x, b[items[i]], scores[items[i]]);
    if (best.drainInto(batch).length >= BATCH_SIZE) yield batch.take();
  }
  yield batch.take();
}
