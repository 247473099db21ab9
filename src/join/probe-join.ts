// Finds matches by asking a candidate generator about each record in turn.

import type { Scorer } from '../measures/scorer.js';
import { recordCount, type Among, type CandidateGenerator } from '../structures/feature-sets.js';
import { BATCH_SIZE, type Matches } from '../structures/matches.js';
import { UnionFind } from '../structures/union-find.js';
import { componentEdges, PairCollector, WHOLE, type JoinPlan } from './join.js';

/** A record meets the earlier ones, or those of the other side. */
export function partnersIn({ boundary }: JoinPlan, count: number): Among {
  return (x) => (boundary === undefined ? [0, x] : [boundary, count]);
}

/** Yields as `join` does. */
export function* probeJoin(
  plan: JoinPlan,
  scorer: Scorer,
  candidates: CandidateGenerator,
): Generator<number | Matches, Matches> {
  const { goal, top, boundary, stripe = WHOLE } = plan;
  const count = recordCount(scorer.sets);
  const among = partnersIn(plan, count);
  /** For each record, the last one that it was scored with. One that `direct` has removed meets no more. */
  const met = new Int32Array(count).fill(-1);
  const found = new PairCollector(scorer, top);
  const components = new UnionFind(goal === 'connected' ? count : 0);
  let x = stripe.index;
  /** For `direct`, `to` falls to the first match so far. */
  let [from, to, leaderScore] = [0, 0, 0];
  const floor = (): number => scorer.threshold;
  const consider = (y: number): void => {
    if (met[y] >= x || y < from || y >= to) return;
    met[y] = x;
    if (goal === 'connected' && components.find(x) === components.find(y)) return;
    const score = scorer.match(x, y);
    if (score === 0) return;
    if (goal === 'direct') [to, leaderScore] = [y, score];
    else if (goal === 'connected') components.union(x, y);
    else found.add(x, y, score);
  };
  for (let done = 1; x < (boundary ?? count); x += stripe.of, done++) {
    [[from, to], leaderScore] = [among(x), 0];
    candidates(x, consider, floor);
    if (leaderScore > 0) {
      found.matches.push(to, x, leaderScore);
      met[x] = count;
    }
    if (done % 16 === 0) yield x;
    if (found.matches.length >= BATCH_SIZE) yield found.matches.take();
  }
  if (goal === 'connected') componentEdges(components, scorer, found.matches);
  return found.take();
}
