// What a thread does for nearest neighbours: those of its share of all records, or those of one query in a batch.

import type { Loaded } from '../kernel/sets.js';
import { measureOf } from '../measures/index.js';
import { NearestRecords, ranker, type Hit } from '../measures/nearest-records.js';
import type { Criteria } from '../measures/similarity.js';
import type { WorkerContext } from '../records/context.js';
import type { Locations } from '../records/locations.js';
import { defineTask } from '../runtime/task.js';
import { allCandidates } from '../structures/feature-sets.js';
import { MatchList } from '../structures/matches.js';
import type { Stripe } from './join.js';
import { bucketCandidates } from './keys.js';
import { scorerFor, withBuckets, type Scored } from './tasks.js';

interface NearestBatch {
  records: Locations;
  criteria: Criteria;
  k: number;
}

function* nearestOfAll(
  context: WorkerContext,
  { records, loaded, criteria, k, stripe, brute }: NearestBatch & { loaded: Loaded; stripe: Stripe; brute: boolean },
): Generator<number, Scored> {
  const { sets } = loaded;
  const { positions } = records;
  const scorer = scorerFor(context, records, sets, criteria);
  const banded = withBuckets(context, loaded.bandKeys);
  const candidates = brute
    ? allCandidates(sets)
    : banded
      ? bucketCandidates(banded)
      : measureOf(criteria).candidates(context.kernel, sets, criteria, k, stripe.of);
  const rank = ranker(scorer, candidates, (record) => positions[record]);
  const nearest = new NearestRecords(k, undefined, false);
  const found = new MatchList();
  for (let x = stripe.index, done = 1; x < positions.length; x += stripe.of, done++) {
    rank(x, nearest);
    for (const { position, similarity } of nearest.take()) found.push(positions[x], position, similarity);
    if (done % 16 === 0) yield done;
  }
  return { matches: found.take(), scored: scorer.scored };
}

/** The query is the first of the records. `prepared` is what the measure made ready for this batch. */
function* nearestInBatch(
  context: WorkerContext,
  { records, criteria, k, prepared }: NearestBatch & { prepared: unknown },
): Generator<number, { hits: Hit[]; scored: number }> {
  const loading = measureOf(criteria).query.load(context, records, prepared);
  const { sets, candidates } = 'next' in loading ? yield* loading : loading;
  const scorer = scorerFor(context, records, sets, criteria);
  const nearest = new NearestRecords(k);
  ranker(scorer, candidates, (record) => records.positions[record])(0, nearest);
  return { hits: nearest.take(), scored: scorer.scored };
}

export const NEAREST_OF_ALL = defineTask('nearest of all', nearestOfAll);
export const NEAREST_IN_BATCH = defineTask('nearest in batch', nearestInBatch);
