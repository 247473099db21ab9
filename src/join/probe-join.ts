// Finds pairs by asking a candidate generator about each record in turn.

import type { Scorer } from '../measures/scorer.js';
import { recordCount, type CandidateGenerator } from '../structures/feature-sets.js';
import { BATCH_SIZE, type Matches } from '../structures/matches.js';
import { PairCollector, WHOLE, type JoinPlan } from './join.js';

/** Yields as `join` does. */
export function* probeJoin(
  { top, boundary, stripe = WHOLE }: JoinPlan,
  scorer: Scorer,
  candidates: CandidateGenerator,
): Generator<number | Matches, Matches> {
  const count = recordCount(scorer.sets);
  const met = new Int32Array(count).fill(-1);
  const found = new PairCollector(scorer, top);
  let x = stripe.index;
  const floor = (): number => scorer.threshold;
  const consider = (y: number): void => {
    if (met[y] === x || (boundary === undefined ? y >= x : y < boundary)) return;
    met[y] = x;
    const score = scorer.match(x, y);
    if (score > 0) found.add(x, y, score);
  };
  for (let done = 1; x < (boundary ?? count); x += stripe.of, done++) {
    candidates(x, consider, floor);
    if (done % 16 === 0) yield x;
    if (found.matches.length >= BATCH_SIZE) yield found.matches.take();
  }
  return found.take();
}
