// Records with the same features are matched as one, and told apart again in the results.

import { Best } from './best.js';
import { findBuckets } from './buckets.js';
import { groupBy, Growing, sequence } from './lists.js';
import { BATCH_SIZE, MatchList, type Matches } from './matches.js';

/** For each record, the first one with the same features, which is mostly itself. */
export type Originals = Int32Array;

/** Notes the originals among `positions`. Records count as the same if they agree in every column of hashes. */
export function markCopies(originals: Originals, [key, ...others]: Uint32Array[], positions: Int32Array): void {
  const { offsets, items } = findBuckets(key, positions);
  const agree = (x: number, y: number): boolean => others.every((column) => column[x] === column[y]);
  for (let bucket = 0; bucket + 1 < offsets.length; bucket++) {
    const distinct: number[] = [];
    for (let i = offsets[bucket]; i < offsets[bucket + 1]; i++) {
      let known = 0;
      while (known < distinct.length && !agree(distinct[known], items[i])) known++;
      originals[items[i]] = distinct[known] ??= items[i];
    }
  }
}

const NONE = -1;

/** For each record, the next one with the same features. */
function chainCopies(originals: Originals): Int32Array {
  const following = new Int32Array(originals.length).fill(NONE);
  for (let position = originals.length - 1; position >= 0; position--) {
    const original = originals[position];
    if (original === position) continue;
    following[position] = following[original];
    following[original] = position;
  }
  return following;
}

/**
 * All matching pairs in order of position, from the matches among originals. Lazy, as n copies make n²/2 pairs.
 * With two sides, copies lie on one of them and so are no pairs.
 */
export function* expandPairs({ a, b, scores }: Matches, originals: Originals, twoSides: boolean): Generator<Matches> {
  const count = originals.length;
  const following = chainCopies(originals);
  // For each original, the first of its records that is yet to come.
  const upcoming = sequence(count);
  const forwards = groupBy(a, count);
  const backwards = groupBy(
    b.map((later, i) => (following[a[i]] === NONE ? NONE : later)),
    count,
  );

  const partners = new Growing(Int32Array);
  const scoreOf = new Float64Array(count);
  const meet = (original: number, score: number): void => {
    if (upcoming[original] !== NONE) scoreOf[original] = score;
    for (let partner = upcoming[original]; partner !== NONE; partner = following[partner]) partners.push(partner);
  };

  const batch = new MatchList();
  for (let position = 0; position < count; position++) {
    const original = originals[position];
    upcoming[original] = following[position];
    if (!twoSides) meet(original, 1);
    for (let i = forwards.offsets[original]; i < forwards.offsets[original + 1]; i++) {
      meet(b[forwards.items[i]], scores[forwards.items[i]]);
    }
    for (let i = backwards.offsets[original]; i < backwards.offsets[original + 1]; i++) {
      meet(a[backwards.items[i]], scores[backwards.items[i]]);
    }
    if (partners.length === 0) continue;
    for (const partner of partners.view().sort()) {
      batch.push(position, partner, scoreOf[originals[partner]]);
      if (batch.length === BATCH_SIZE) yield batch.take();
    }
    partners.length = 0;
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
