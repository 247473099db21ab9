// Finds pairs by having a proposer go over all records for each one. At a low threshold, where a prefix is most of
// a text, that is far cheaper than meeting by keys.

import { Best } from '../structures/top-k.js';
import { WHOLE, type JoinPlan } from './join.js';
import { BATCH_SIZE, MatchList, type Matches } from '../structures/matches.js';
import type { Proposer } from './neighbours.js';
import type { Criteria, Scorer } from '../measures/scorer.js';
import { recordCount } from '../records/feature-sets.js';

const SCAN_BELOW = 0.6;

/** Whether this is the way to do a join. */
export function scans({ goal, brute }: Pick<JoinPlan, 'goal' | 'brute'>, { measure, threshold }: Criteria): boolean {
  return measure === 'cosine' && goal === 'pairs' && !brute && threshold < SCAN_BELOW;
}

/** The thresholds above which the best pairs are looked for first, in turn. A high one costs next to nothing. */
export function descent(plan: Pick<JoinPlan, 'goal' | 'brute'>, criteria: Criteria): number[] {
  const steps = plan.brute ? [] : [0.95, 0.8, 0.65, 0.5, 0.35, 0.2];
  return steps.filter((threshold) => threshold > criteria.threshold && !scans(plan, { ...criteria, threshold }));
}

/** Yields as `join` does. */
export function* scanJoin(
  { top, boundary, stripe = WHOLE }: JoinPlan,
  scorer: Scorer,
  propose: Proposer,
): Generator<number | Matches, Matches> {
  const count = recordCount(scorer.sets);
  const met = new Int32Array(count).fill(-1);
  const matches = new MatchList();
  const best = top === undefined ? undefined : new Best(top);
  let x = stripe.index;
  const floor = (): number => scorer.threshold;
  const consider = (y: number): void => {
    if (met[y] === x || (boundary === undefined ? y >= x : y < boundary)) return;
    met[y] = x;
    const score = scorer.match(x, y);
    if (score === 0) return;
    if (!best) matches.push(Math.min(x, y), Math.max(x, y), score);
    else if (best.offer(Math.min(x, y), Math.max(x, y), score))
      scorer.threshold = Math.max(scorer.threshold, best.floor);
  };
  for (let done = 1; x < (boundary ?? count); x += stripe.of, done++) {
    propose(x, consider, floor);
    if (done % 16 === 0) yield x;
    if (matches.length >= BATCH_SIZE) yield matches.take();
  }
  return (best ?? matches).take();
}
