// From the first pass to the matches.

import { Best } from '../match/best.js';
import type { Originals } from '../match/copies.js';
import type { Weighting } from '../match/cosine.js';
import type { Goal, JoinPlan } from '../match/join.js';
import { firstAtLeast } from '../match/lists.js';
import { MatchList, type Matches } from '../match/matches.js';
import { partScores, Scorer, type Criteria } from '../match/scorer.js';
import { batchesOfLists } from './batches.js';
import { candidateComponents, findDistinct } from './candidates.js';
import type { Collection } from './collection.js';
import { loadMatrix } from './matrix.js';
import { paceReporter } from './pace.js';
import type { Pool } from './pool.js';
import { finish } from './tasks/index.js';
import type { JoinTask } from './tasks/join.js';
import { loadSets, type Loaded } from './tasks/load.js';

export interface Search {
  criteria: Criteria;
  method: 'lsh' | 'exact' | 'brute';
  /** For cosine. */
  weighting: Weighting | undefined;
}

export interface Findings {
  /** Among originals only. */
  matches: Matches;
  originals: Originals;
  scored: number;
  /** The prose and code scores of any pairs of compared records. */
  partsOf(matches: Matches): Float64Array;
}

/** About this many bytes of candidates are scored together, so that their features stay in the cache. */
const BATCH_BYTES = 1 << 19;
/** From this many records on, comparing all with all is worth a second thread. */
const RECORDS_PER_THREAD = 1500;
/** Without a threshold, the best pairs are looked for above each of these in turn. A high one costs next to nothing. */
const DESCENT = [0.95, 0.8, 0.65, 0.5, 0.35, 0.2];

/** Whether copies are sure to match each other, and all else alike. Brute force takes no short cut, so that it can vouch for the others. */
export function canCollapse({ criteria, method, weighting }: Search): boolean {
  return method !== 'brute' && !criteria.requireCode && !criteria.sameCodeLanguage && weighting?.idf !== 'spark';
}

/** One for each thread that the work deserves. */
export function stripesFor(pool: Pool, records: number): { index: number; of: number }[] {
  pool.grow(records / RECORDS_PER_THREAD);
  return Array.from({ length: pool.threads }, (_, index) => ({ index, of: pool.threads }));
}

/** Looks the pairs up in `loaded`, which holds the originals at `positions`, or else reads them again. */
export function partsFinder(
  pool: Pool,
  collection: Collection,
  criteria: Criteria,
  originals: Originals,
  whole?: { loaded: Loaded; positions: Int32Array },
): Findings['partsOf'] {
  let scorer: Scorer | undefined;
  return ({ a, b, scores }) => {
    const [left, right] = [a, b].map((side) => side.map((position) => originals[position] ?? -1));
    const positions =
      whole?.positions ??
      Int32Array.from(new Set([...left, ...right].filter((x, i) => x >= 0 && a[i % a.length] >= 0))).sort();
    if (whole) scorer ??= new Scorer(whole.loaded.sets, criteria);
    else scorer = new Scorer(finish(loadSets(pool.bench, collection.locate(positions))).sets, criteria);
    const indexes = (side: Int32Array): Int32Array =>
      side.map((position) => (position < 0 ? -1 : firstAtLeast(positions, position)));
    // Scores are of the second record, which is the one that would go.
    return partScores(scorer, { a: indexes(right), b: indexes(left), scores });
  };
}

export async function findMatches(
  pool: Pool,
  collection: Collection,
  search: Search,
  goal: Goal,
  top?: number,
): Promise<Findings> {
  const criteria = { ...search.criteria, directed: goal !== 'pairs' };
  // A later copy may lie within a record that its original came before.
  const collapse = canCollapse(search) && !(goal === 'connected' && criteria.measure === 'containment');
  const { originals, positions } = findDistinct(pool, collection, collapse);
  const { boundary } = collection;
  const planFor = (batch: Int32Array): JoinPlan => ({
    goal,
    top,
    brute: search.method === 'brute',
    boundary: boundary === undefined ? undefined : firstAtLeast(batch, boundary),
  });

  let scored = 0;
  const run = async (tasks: Iterable<JoinTask>, total: number, report: (done: number) => void): Promise<Matches> => {
    const found = top === undefined ? new MatchList() : new Best(top);
    let done = 0;
    for await (const [result, task] of pool.map('joinBatch', tasks, (step) => report(done + step))) {
      found.addAll(result.matches);
      scored += result.scored;
      if (!task.loaded) report((done += task.records.positions.length));
    }
    report(total);
    return found.take();
  };

  if (search.method === 'lsh') {
    const components = await candidateComponents(pool, collection, positions);
    const tasks = (function* (): Generator<JoinTask> {
      for (const batch of batchesOfLists(collection, components, BATCH_BYTES))
        yield { records: collection.locate(batch), plan: planFor(batch), criteria };
    })();
    const matches = await run(tasks, components.items.length, paceReporter(pool.monitor, components.items.length));
    return { matches, originals, scored, partsOf: partsFinder(pool, collection, criteria, originals) };
  }

  const isLight = search.method === 'exact' && criteria.measure === 'jaccard' && criteria.threshold >= 0.5;
  const stripes = goal === 'pairs' && !isLight ? stripesFor(pool, positions.length) : [undefined];
  const loaded = await loadMatrix(pool, collection, positions, originals, search.weighting);
  const records = collection.locate(positions);
  const plan = planFor(positions);
  const total = plan.boundary ?? positions.length;
  const remedy = 'A higher --threshold, Jaccard with --method lsh, or a --sample is faster.';
  const thresholds =
    top === undefined || plan.brute ? [] : DESCENT.filter((threshold) => threshold > criteria.threshold);
  // Pairs of copies score 1, and so are among the best.
  const copies =
    boundary === undefined ? originals.reduce((count, original, position) => count + +(original !== position), 0) : 0;
  for (let round = 0; ; round++) {
    const threshold = thresholds[round] ?? criteria.threshold;
    const tasks = stripes.map((stripe) => ({
      records,
      loaded,
      plan: { ...plan, stripe },
      criteria: { ...criteria, threshold },
    }));
    const matches = await run(tasks, total, paceReporter(pool.monitor, total, boundary === undefined ? 2 : 1, remedy));
    if (round < thresholds.length && matches.a.length + copies < top!) continue;
    return {
      matches,
      originals,
      scored,
      partsOf: partsFinder(pool, collection, criteria, originals, { loaded, positions }),
    };
  }
}
