// Records with the same features are matched as one, and told apart again in the results.

import { Best } from '../structures/top-k.js';
import { groupBy, Growing, type Lists } from '../structures/sparse-rows.js';
import { BATCH_SIZE, MatchList, type Matches } from '../structures/matches.js';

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

/** For each record, the next one that has the same original, or NONE. */
export function chainCopies(originals: Originals): Int32Array {
  const following = new Int32Array(originals.length).fill(NONE);
  for (let position = originals.length - 1; position >= 0; position--) {
    const original = originals[position];
    if (original === position) continue;
    following[position] = following[original];
    following[original] = position;
  }
  return following;
}

/** The first record from `from` on that a copy follows, or `end`. */
function nextWithCopy(following: Int32Array, from: number, end: number): number {
  while (from < end && following[from] === NONE) from++;
  return from;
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

/** The later records that match one record. */
class Partners {
  /** For each, its index and its position, which sort together as one 64-bit number. */
  readonly #order = new Growing(Int32Array);
  readonly #scores = new Growing(Float64Array);
  #isSorted = true;

  constructor(readonly following: Int32Array) {}

  /** Adds `first` and its copies, as far as they come after `x`. */
  add(x: number, first: number, score: number): void {
    if (this.#scores.length > 0) this.#isSorted = false;
    for (let y = first; y !== NONE; y = this.following[y]) {
      if (y <= x) continue;
      this.#order.push(this.#scores.length);
      this.#order.push(y);
      this.#scores.push(score);
    }
  }

  drainInto(x: number, batch: MatchList): void {
    const order = this.#order;
    if (!this.#isSorted) new BigUint64Array(order.view().buffer, 0, this.#scores.length).sort();
    for (let i = 0; i < order.length; i += 2) batch.push(x, order.at(i + 1), this.#scores.at(order.at(i)));
    order.length = this.#scores.length = 0;
    this.#isSorted = true;
  }
}

/**
 * All matching pairs in order of position, from what `spreadOverCopies` made, sorted by record. The records before
 * `selfEnd` are paired with their own copies too. Lazy, as n copies make n²/2 pairs.
 */
export function* expandPairs(spread: Iterable<Matches>, following: Int32Array, selfEnd: number): Generator<Matches> {
  const batch = new MatchList();
  const partners = new Partners(following);
  let copied = nextWithCopy(following, 0, selfEnd);
  const last = { a: Int32Array.of(following.length), b: Int32Array.of(NONE), scores: Float64Array.of(0) };
  for (const batches of [spread, [last]]) {
    for (const { a, b, scores } of batches) {
      for (let i = 0; i < a.length;) {
        const x = copied < selfEnd ? Math.min(a[i], copied) : a[i];
        for (; i < a.length && a[i] === x; i++) partners.add(x, b[i], scores[i]);
        if (x === copied && x < selfEnd) {
          partners.add(x, following[x], 1);
          copied = nextWithCopy(following, x + 1, selfEnd);
        }
        partners.drainInto(x, batch);
        if (batch.length >= BATCH_SIZE) yield batch.take();
      }
    }
  }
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
