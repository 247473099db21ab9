// Stage 5 of `pairs`: spreads the matches of originals over their copies, and puts them in order.

import type { Corpus } from '../records/collection.js';
import { MatchSorter } from '../runtime/match-sorter.js';
import { Growing } from '../structures/arrays.js';
import { BATCH_SIZE, MatchList, type Matches } from '../structures/matches.js';
import { TOP_K_ENTRY_BYTES, TopK } from '../structures/top-k.js';
import { canCollapse, chainCopies, collapse, NONE, type Originals, type Search } from './collapse.js';
import { verify, type Findings } from './verify.js';

/** The first record from `from` on that a copy follows, or `end`. */
function nextWithCopy(following: Int32Array, from: number, end: number): number {
  while (from < end && following[from] === NONE) from++;
  return from;
}

/** Expands each match of two originals to (record, other original), for each copy that may be first in a pair. */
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
  const best = new TopK(top);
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

/** Matches in the order in which they are listed. */
export interface Listed extends Findings {
  batches: Iterable<Matches>;
}

/** All matching pairs, in order of position. */
export async function findPairs(corpus: Corpus, search: Search): Promise<Listed> {
  const { pool, collection, scratch } = corpus;
  const distinct = await collapse(corpus, canCollapse(search));
  const sorter = new MatchSorter(scratch, 0.3 * pool.budget.free);
  let following: Int32Array | undefined;
  const findings = await verify(corpus, search, distinct, { goal: 'pairs' }, (matches) =>
    spreadOverCopies(matches, (following ??= chainCopies(distinct.originals)), sorter),
  );
  pool.budget.reclaim();
  const selfEnd = collection.boundary === undefined ? collection.count : 0;
  return { ...findings, batches: expandPairs(sorter.sorted(), following ?? chainCopies(distinct.originals), selfEnd) };
}

/** The best `top` pairs, best first. */
export async function findTop(corpus: Corpus, search: Search, top: number): Promise<Listed> {
  const { pool, collection } = corpus;
  const distinct = await collapse(corpus, canCollapse(search));
  // Each thread keeps its best, and this one the best of all.
  const held = Math.min(top, collection.count ** 2 / 2) * (pool.budget.threads + 1);
  pool.budget.caution(TOP_K_ENTRY_BYTES * held, `--top ${top}`);
  const best = new TopK(top);
  const findings = await verify(corpus, search, distinct, { goal: 'pairs', top }, (matches) => best.addAll(matches));
  return { ...findings, batches: [expandTop(best.take(), distinct.originals, collection.boundary !== undefined, top)] };
}
