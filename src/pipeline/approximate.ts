// Stages 3 and 4 under `--method approximate`: all records are loaded, and the measure's index proposes candidates.

import { approximateConnected } from '../join/approximate/connected.js';
import { approximateDirect } from '../join/approximate/direct.js';
import { approximateNeighbours } from '../join/approximate/neighbours.js';
import { approximatePairs } from '../join/approximate/pairs.js';
import type { Recall } from '../join/approximate/recall.js';
import { Searcher } from '../join/approximate/searcher.js';
import type { JoinPlan } from '../join/join.js';
import type { MatchSink } from '../join/verifier.js';
import { Status } from '../kernel/codes.js';
import { measureOf } from '../measures/index.js';
import type { LoadRequest } from '../measures/measure.js';
import type { Criteria } from '../measures/similarity.js';
import { bySide, type Collection, type Corpus, type Locatable } from '../records/collection.js';
import { firstAtLeast } from '../structures/arrays.js';
import type { FeatureSets } from '../structures/feature-sets.js';
import { atPositions, type Matches } from '../structures/matches.js';
import type { Search } from './collapse.js';
import { loadAll } from './load-all.js';

interface Approximated {
  sets: FeatureSets;
  scored: number;
  recall: Recall;
}

/** A neighbour has a place in the graph, and in the list of all. */
const NEIGHBOUR_BYTES = 28;
const JOINS = { pairs: approximatePairs, direct: approximateDirect, connected: approximateConnected };

/** Where no method was asked for, the number of records decides. Against a small side, the exact method is linear too. */
export function isApproximate(collection: Collection, { method, approximateFrom }: Search): boolean {
  if (approximateFrom === undefined) return method === 'approximate';
  return bySide(collection, collection.positionsWith(Status.Compared)).every(({ length }) => length >= approximateFrom);
}

/** Adds this method to the advice for a long run, if the measure has it. */
export function orApproximate(criteria: Criteria, remedy: string): string {
  return measureOf(criteria).approximation
    ? `--method approximate takes time in proportion to the records, and misses few. ${remedy}`
    : remedy;
}

/** `cost` is the memory of the sets. */
async function openSearcher(
  corpus: Corpus<Locatable>,
  positions: Int32Array,
  request: LoadRequest,
): Promise<{ searcher: Searcher; cost: number }> {
  const { pool, collection } = corpus;
  const { criteria } = request;
  const { sets, cost } = await loadAll(corpus, positions, { ...request, isLean: true });
  pool.budget.reclaim();
  const records = criteria.sameCodeLanguage ? collection.locate(positions) : undefined;
  return { searcher: new Searcher(pool, sets, criteria, records), cost };
}

/** Passes the matches among ascending positions to `sink`. */
export async function joinApproximately(
  corpus: Corpus<Locatable>,
  positions: Int32Array,
  request: LoadRequest,
  { goal, top }: Pick<JoinPlan, 'goal' | 'top'>,
  sink: MatchSink,
): Promise<Approximated> {
  const { searcher } = await openSearcher(corpus, positions, request);
  const { boundary } = corpus.collection;
  const plan = { top, boundary: boundary === undefined ? undefined : firstAtLeast(positions, boundary) };
  const recall = await JOINS[goal](searcher, plan, (matches) => sink(atPositions(matches, positions)));
  return { sets: searcher.sets, scored: searcher.scored, recall };
}

/** The `k` nearest of each of the ascending positions, among those. */
export async function rankApproximately(
  corpus: Corpus,
  positions: Int32Array,
  request: LoadRequest,
  k: number,
): Promise<Approximated & { matches: Matches }> {
  const { searcher, cost } = await openSearcher(corpus, positions, request);
  const results = NEIGHBOUR_BYTES * positions.length * Math.min(k, positions.length);
  corpus.pool.budget.caution(cost + results, `-k ${k} for every record`);
  const { matches, recall } = await approximateNeighbours(searcher, k);
  // In place, as the list is long.
  for (const side of [matches.a, matches.b]) side.forEach((record, i) => (side[i] = positions[record]));
  return { sets: searcher.sets, scored: searcher.scored, recall, matches };
}
