// Finds the matches within a batch of records.

import { LimitError } from '../kernel/limits.js';
import { cosineProposer } from '../measures/cosine/bounds.js';
import { join, type JoinPlan } from './join.js';
import { firstAtLeast } from '../structures/sparse-rows.js';
import { MatchList, type Matches } from '../structures/matches.js';
import { scanJoin, scans } from './probe-join.js';
import { Scorer, type Criteria } from '../measures/scorer.js';
import type { Locations } from '../records/locations.js';
import type { Workbench } from '../records/context.js';
import { byPosition, loadSets, scorerFor, withBuckets, type Loaded, type Scored } from '../records/load.js';

export interface JoinTask {
  records: Locations;
  /** Unless they are to be read. */
  loaded?: Loaded;
  plan: JoinPlan;
  criteria: Criteria;
  /** How many distinct features the budget has room for, and whether to give up if there are more. */
  maxTerms?: number;
  mayOverflow?: boolean;
  /** Where several tasks get the same records: only the pairs whose first shared key falls to this one count. */
  share?: { index: number; of: number } | undefined;
}

/** Which of `count` tasks a band's key falls to. */
export function ownerOfKey(key: number, count: number): number {
  return key % count;
}

export function* joinBatch(
  bench: Workbench,
  { records, loaded, plan, criteria, maxTerms, mayOverflow, share }: JoinTask,
): Generator<number | Matches, Scored & { overflowed?: true }> {
  // With two sides, the records of one label lie apart.
  const runs = plan.boundary === undefined ? plan.labels : undefined;
  try {
    loaded ??= yield* loadSets(bench, records, { runs, maxTerms, mayOverflow });
  } catch (error) {
    if (!mayOverflow || !(error instanceof LimitError)) throw error;
    return { matches: new MatchList().take(), scored: 0, overflowed: true };
  }
  const { sets, bandKeys } = loaded;
  const scorer = scorerFor(bench, records, sets, criteria);
  const banded = withBuckets(bench, bandKeys);
  if (banded && share) banded.owns = (key) => ownerOfKey(key, share.of) === share.index;
  const work =
    sets.weights && scans(plan, criteria)
      ? scanJoin(plan, scorer, cosineProposer(bench.kernel, sets, sets.weights, 0, plan.stripe?.of ?? 1))
      : join(plan, scorer, banded);
  for (let step = work.next(); ; step = work.next()) {
    if (step.done) return { matches: byPosition(step.value, records), scored: scorer.scored };
    yield typeof step.value === 'number' ? step.value : byPosition(step.value, records);
  }
}

/** Pairs of positions among ascending `records`. */
export interface PairsTask extends Pick<Matches, 'a' | 'b'> {
  records: Locations;
  criteria: Criteria;
}

/** The score of each `b` to its `a`, be it a match or not. */
export function* scorePairs(bench: Workbench, { records, a, b, criteria }: PairsTask): Generator<number, Matches> {
  const scorer = new Scorer((yield* loadSets(bench, records)).sets, criteria);
  const indexOf = (position: number): number => firstAtLeast(records.positions, position);
  return { a, b, scores: Float64Array.from(b, (member, i) => scorer.score(indexOf(member), indexOf(a[i]))) };
}
