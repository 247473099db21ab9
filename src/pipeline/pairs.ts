// From the first pass to pairs and groups.

import type { Scratch } from '../runtime/scratch.js';
import { Best, BEST_PAIR_BYTES } from '../structures/top-k.js';
import { chainCopies, expandPairs, expandTop, spreadOverCopies } from './collapse.js';
import type { Weighting } from '../measures/cosine/similarity.js';
import { Grouping } from './group.js';
import type { Link } from '../join/join.js';
import { MatchList, type Matches } from '../structures/matches.js';
import { descent, scans } from '../join/probe-join.js';
import type { Criteria } from '../measures/scorer.js';
import { candidateComponents, findDistinct, positionsOf, type Distinct } from './candidates.js';
import type { Collection } from '../records/collection.js';
import { joinComponents } from './verify.js';
import { Joiner, type MatchSink } from '../join/verifier.js';
import { loadMatrix, matrixCost, requireMatrix, stripesFor } from '../records/matrix.js';
import { FASTER, paceReporter } from '../runtime/time-left.js';
import { partsFromRecords, partsFromSets, type PartsFinder } from '../join/part-scores.js';
import type { Pool } from '../runtime/pool.js';
import { screen } from '../measures/jaccard/index.js';
import { MatchSorter } from '../runtime/match-sorter.js';

export interface Search {
  criteria: Criteria;
  method: 'lsh' | 'exact' | 'brute';
  /** For cosine. */
  weighting: Weighting | undefined;
}

export interface Findings {
  scored: number;
  partsOf: PartsFinder;
}

/** From this many records on, comparing all with all is worth a second thread. */
export const RECORDS_PER_THREAD = 1500;

/** Whether copies are sure to match each other, and all else alike. Brute force takes no short cut, so that it can vouch for the others. */
export function canCollapse({ criteria, method, weighting }: Search): boolean {
  return method !== 'brute' && !criteria.requireCode && !criteria.sameCodeLanguage && weighting?.idf !== 'spark';
}

/** The best pairs are kept by each thread, and once more for all. */
function bestCost({ budget }: Pool, { count }: Collection, top: number): number {
  return BEST_PAIR_BYTES * Math.min(top, count ** 2 / 2) * (budget.threads + 1);
}

/** Joins the originals, and passes their matches to `sink`. `suffices` may accept those above a higher threshold. */
async function joinDistinct(
  joiner: Joiner,
  collection: Collection,
  search: Search,
  { originals, choice }: Distinct,
  sink: MatchSink,
  suffices?: () => boolean,
): Promise<PartsFinder> {
  const { pool, criteria, plan } = joiner;
  if (search.method === 'lsh') {
    const components = await candidateComponents(pool, collection, choice);
    pool.budget.reclaim();
    await joinComponents(joiner, components, sink);
    return partsFromRecords(pool, collection, criteria);
  }

  const all = positionsOf(choice, collection.count);
  const positions = search.method === 'exact' ? await screen(pool, collection, all, criteria) : all;
  if (search.weighting) await requireMatrix(pool, collection, positions);
  else if ((await matrixCost(pool, collection, positions, false)) > pool.budget.free) {
    await joinComponents(joiner, { offsets: Int32Array.of(0, positions.length), items: positions }, sink);
    return partsFromRecords(pool, collection, criteria);
  }
  const isLight = search.method === 'exact' && criteria.measure === 'jaccard' && criteria.threshold >= 0.5;
  const isShared = plan.goal === 'pairs' && !isLight;
  if (isShared) pool.grow(positions.length / RECORDS_PER_THREAD);
  const loaded = await loadMatrix(pool, collection, positions, originals, search.weighting);
  const stripes = isShared ? stripesFor(pool, loaded) : [undefined];
  const whole = joiner.within(positions);
  const total = whole.plan.boundary ?? positions.length;
  const higher = suffices ? descent(plan, criteria) : [];
  for (const threshold of [...higher, criteria.threshold]) {
    const tasks = stripes.map((stripe) => ({
      ...whole,
      loaded,
      plan: { ...whole.plan, stripe },
      criteria: { ...criteria, threshold },
    }));
    const isQuadratic = whole.plan.boundary === undefined && !scans(plan, tasks[0].criteria);
    const report = paceReporter(pool.monitor, total, isQuadratic ? 2 : 1, FASTER);
    await joiner.run(tasks, sink, (step, isWhole) => isWhole || report(step));
    report(total);
    if (threshold > criteria.threshold && suffices?.()) break;
  }
  return partsFromSets(loaded.sets, positions, originals, criteria);
}

/** All matching pairs, in order of position. */
export async function findPairs(
  pool: Pool,
  collection: Collection,
  search: Search,
  scratch: Scratch,
): Promise<Findings & { batches: Iterable<Matches> }> {
  const joiner = new Joiner(pool, collection, search.criteria, { goal: 'pairs', brute: search.method === 'brute' });
  const distinct = await findDistinct(pool, collection, canCollapse(search));
  const sorter = new MatchSorter(scratch, 0.3 * pool.budget.free);
  let following: Int32Array | undefined;
  const partsOf = await joinDistinct(joiner, collection, search, distinct, (matches) =>
    spreadOverCopies(matches, (following ??= chainCopies(distinct.originals)), sorter),
  );
  pool.budget.reclaim();
  const batches = expandPairs(
    sorter.sorted(),
    following ?? chainCopies(distinct.originals),
    collection.boundary === undefined ? collection.count : 0,
  );
  return { batches, scored: joiner.scored, partsOf };
}

/** The best `top` pairs, best first. */
export async function findTop(
  pool: Pool,
  collection: Collection,
  search: Search,
  top: number,
): Promise<Findings & { batches: Iterable<Matches> }> {
  const joiner = new Joiner(pool, collection, search.criteria, {
    goal: 'pairs',
    brute: search.method === 'brute',
    top,
  });
  const distinct = await findDistinct(pool, collection, canCollapse(search));
  pool.budget.caution(bestCost(pool, collection, top), `--top ${top}`);
  const { originals } = distinct;
  const twoSides = collection.boundary !== undefined;
  // Pairs of copies score 1, and so are among the best.
  const copies = twoSides ? 0 : originals.reduce((count, original, position) => count + +(original !== position), 0);
  const best = new Best(top);
  const suffices = (): boolean => {
    if (best.length + copies >= top) return true;
    // The next round finds these again.
    best.take();
    return false;
  };
  const partsOf = await joinDistinct(joiner, collection, search, distinct, (matches) => best.addAll(matches), suffices);
  return { batches: [expandTop(best.take(), originals, twoSides, top)], scored: joiner.scored, partsOf };
}

export async function findGroups(
  pool: Pool,
  collection: Collection,
  search: Search,
  goal: Link,
): Promise<Findings & { grouping: Grouping }> {
  const joiner = new Joiner(
    pool,
    collection,
    { ...search.criteria, directed: true },
    { goal, brute: search.method === 'brute' },
  );
  // A later copy may lie within a record that its original came before.
  const collapse = canCollapse(search) && !(goal === 'connected' && search.criteria.measure === 'containment');
  const distinct = await findDistinct(pool, collection, collapse);
  const ties = new MatchList();
  const partsOf = await joinDistinct(joiner, collection, search, distinct, (matches) => ties.addAll(matches));
  pool.budget.reclaim();
  return {
    grouping: new Grouping(ties.view(), distinct.originals, collection.boundary !== undefined),
    scored: joiner.scored,
    partsOf,
  };
}
