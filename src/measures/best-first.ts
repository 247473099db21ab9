// A query of a saved index, once each slot has an upper bound on its score: slots are scored in full from the highest
// bound down, until no other can be among the best.

import type { Segment } from '../segments/segment.js';
import { SLACK } from '../structures/feature-sets.js';
import { TopK } from '../structures/top-k.js';
import type { NearestRecords } from './nearest-records.js';
import type { Criteria } from './similarity.js';

/** For each segment, a bound for each slot. One that is 0 or NaN takes no part. */
export type Bounds = { segment: Segment; bounds: Float32Array }[];

/** Keeps its memory from query to query. */
export class BoundBuffer {
  #all = new Float32Array();

  of(segments: readonly Segment[]): Bounds {
    const size = segments.reduce((sum, { size }) => sum + size, 0);
    if (size > this.#all.length) this.#all = new Float32Array(size + (size >> 3));
    let end = 0;
    return segments.map((segment) => ({ segment, bounds: this.#all.subarray(end, (end += segment.size)) }));
  }
}

/** The first round takes so many for each that is wanted, and so many more. Each later one takes more. */
const FIRST_ROUND = { each: 4, more: 32 };
const GROWTH = 16;

function offerSlots(
  { segment, bounds }: Bounds[number],
  index: number,
  scope: number | undefined,
  least: number,
  best: TopK,
): void {
  for (let slot = 0, floor = Math.max(least, best.floor); slot < bounds.length; slot++) {
    if (!(bounds[slot] > floor) || segment.isDead(slot)) continue;
    if (scope !== undefined && segment.scopes[slot] !== scope) continue;
    best.offer(index, slot, bounds[slot]);
    floor = Math.max(least, best.floor);
  }
}

interface Ranking {
  nearest: NearestRecords;
  criteria: Criteria;
  k: number;
  scope: number | undefined;
  /** A closer bound for a slot of the n-th segment, where that costs less than its score. */
  tighten?: ((index: number, slot: number) => number) | undefined;
}

/** `score` offers the records at some ascending positions to `nearest`. */
export function* scoreBestFirst(
  all: Bounds,
  { nearest, criteria, k, scope, tighten }: Ranking,
  score: (positions: number[]) => Generator<void>,
): Generator<void> {
  const least = (): number => Math.max(nearest.floor(criteria) - SLACK, 0);
  for (let count = FIRST_ROUND.each * k + FIRST_ROUND.more, step = k + 1; ; count *= GROWTH) {
    const best = new TopK(count);
    all.forEach((some, index) => offerSlots(some, index, scope, least(), best));
    const slots = best.drain();
    for (let done = 0; done < slots.length; done += step, step *= 2) {
      const some = slots.slice(done, done + step);
      const open = some.filter(({ score }) => score > least());
      for (const { a, b } of open) all[a].bounds[b] = 0;
      const left = tighten && least() > 0 ? open.filter(({ a, b }) => tighten(a, b) > least()) : open;
      if (left.length > 0) yield* score(left.map(({ a, b }) => all[a].segment.positions[b]).sort((a, b) => a - b));
      if (open.length < some.length) return;
    }
    if (slots.length < count) return;
  }
}
