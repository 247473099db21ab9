// What a thread does with a batch of candidates: finds their matches, or scores given pairs.

import { LimitError } from '../kernel/limits.js';
import type { Loaded } from '../kernel/sets.js';
import { measureOf, scorerOf } from '../measures/index.js';
import type { JoinStrategy } from '../measures/measure.js';
import type { Scorer } from '../measures/scorer.js';
import type { Criteria } from '../measures/similarity.js';
import type { Locatable } from '../records/collection.js';
import type { WorkerContext } from '../records/context.js';
import { loadSets } from '../records/load.js';
import { visitOne, type Locations } from '../records/locations.js';
import { defineTask } from '../runtime/task.js';
import { firstAtLeast } from '../structures/arrays.js';
import type { BandKeys, FeatureSets } from '../structures/feature-sets.js';
import { atPositions, MatchList, type Matches } from '../structures/matches.js';
import { separateScopes } from '../structures/scopes.js';
import { passagesOf } from '../text/inspect.js';
import { join, type JoinPlan } from './join.js';
import type { Banded } from './keys.js';
import { partnersIn, probeJoin } from './probe-join.js';

export interface VerifyBatch {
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

export interface Scored {
  /** By position. */
  matches: Matches;
  scored: number;
}

export function withBuckets({ kernel }: WorkerContext, bandKeys: BandKeys | undefined): Banded | undefined {
  return bandKeys && { ...bandKeys, buckets: () => kernel.findBuckets(bandKeys.keys) };
}

/** Reads a record again to find the language of its code. */
export function languageFinder(context: WorkerContext, records: Locations): Scorer['languageOf'] {
  const languages = new Map<number, string | null>();
  return (record) => {
    if (!languages.has(record)) {
      visitOne(context.reader, records, record);
      languages.set(record, context.detectLanguage?.(passagesOf(context.kernel)) ?? null);
    }
    return languages.get(record) ?? null;
  };
}

export function scorerFor(context: WorkerContext, records: Locations, sets: FeatureSets, criteria: Criteria): Scorer {
  return scorerOf(sets, criteria, languageFinder(context, records));
}

export function strategyOf({ goal, brute }: JoinPlan, criteria: Criteria): JoinStrategy {
  return brute ? 'all pairs' : measureOf(criteria).strategy(criteria.threshold, goal);
}

export function* verifyBatch(
  context: WorkerContext,
  { records, loaded, plan, criteria, maxTerms, mayOverflow, share }: VerifyBatch,
): Generator<number | Matches, Scored & { overflowed?: true }> {
  // With two sides, the records of one label lie apart.
  const labels = plan.boundary === undefined ? plan.labels : undefined;
  try {
    if (!loaded) {
      loaded = yield* loadSets(context, records, { labels, maxTerms, mayOverflow });
      if (!plan.labels) separateScopes(loaded.sets);
    }
  } catch (error) {
    if (!mayOverflow || !(error instanceof LimitError)) throw error;
    return { matches: new MatchList().take(), scored: 0, overflowed: true };
  }
  const { sets, bandKeys } = loaded;
  const scorer = scorerFor(context, records, sets, criteria);
  const banded = withBuckets(context, bandKeys);
  if (banded && share) banded.owns = (key) => ownerOfKey(key, share.of) === share.index;
  const strategy = strategyOf(plan, criteria);
  const among = partnersIn(plan, records.positions.length);
  const measure = measureOf(criteria);
  const brute = strategy === 'all pairs';
  const bounds = strategy.endsWith('prefixes') && !banded && !plan.labels ? measure.matchBounds : undefined;
  const work =
    strategy === 'probe'
      ? probeJoin(plan, scorer, measure.candidates(context.kernel, sets, criteria, 0, plan.stripe?.of ?? 1, among))
      : join(
          { ...plan, brute },
          scorer,
          banded,
          bounds && context.kernel.prefixIndex(sets, bounds, criteria.threshold),
        );
  for (let step = work.next(); ; step = work.next()) {
    if (step.done) return { matches: atPositions(step.value, records.positions), scored: scorer.scored };
    yield typeof step.value === 'number' ? step.value : atPositions(step.value, records.positions);
  }
}

export const VERIFY = defineTask('verify', verifyBatch);

/** Pairs of positions among ascending `records`. */
export interface PairBatch extends Pick<Matches, 'a' | 'b'> {
  records: Locations;
  criteria: Criteria;
}

/** The score of each `b` to its `a`, be it a match or not. */
export function* scorePairs(
  context: WorkerContext,
  { records, a, b, criteria }: PairBatch,
): Generator<number, Matches> {
  const scorer = scorerOf((yield* loadSets(context, records)).sets, criteria);
  const indexOf = (position: number): number => firstAtLeast(records.positions, position);
  return { a, b, scores: Float64Array.from(b, (member, i) => scorer.score(indexOf(member), indexOf(a[i]))) };
}

export const SCORE_PAIRS = defineTask('score', scorePairs);

/** The features of a batch of pairs. Their table then stays in the cache. */
const PAIR_FEATURES = 1 << 16;

/** Cuts pairs of positions into batches, each with its distinct records. */
export function* pairBatches(
  records: Locatable,
  pairs: Pick<Matches, 'a' | 'b'>,
  criteria: Criteria,
): Generator<PairBatch> {
  for (let start = 0, end = 0; start < pairs.a.length; start = end) {
    const positions = new Set<number>();
    for (let features = 0; end < pairs.a.length && features < PAIR_FEATURES; end++) {
      for (const position of [pairs.a[end], pairs.b[end]])
        if (positions.size < positions.add(position).size) features += records.featureCount(position);
    }
    const [a, b] = [pairs.a.slice(start, end), pairs.b.slice(start, end)];
    yield { records: records.locate(Int32Array.from(positions).sort()), a, b, criteria };
  }
}
