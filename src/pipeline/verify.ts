// Stage 4, verify: reads the candidates again, and scores them on their full feature sets. Under `lsh` they go in
// batches of components. The exact methods hold all records in one matrix, and find their candidates as they go.

import type { Recall } from '../join/approximate/recall.js';
import { WHOLE, type JoinPlan, type Stripe } from '../join/join.js';
import { nestedLoopJoin } from '../join/nested-loop.js';
import { partsFromRecords, partsFromSets, type PartsFinder } from '../join/part-scores.js';
import { strategyOf, VERIFY, type VerifyBatch } from '../join/tasks.js';
import { Verifier, type MatchSink } from '../join/verifier.js';
import type { Loaded } from '../kernel/sets.js';
import { measureOf } from '../measures/index.js';
import type { JoinStrategy, RecordFilter } from '../measures/measure.js';
import { rankRows } from '../preference/ranked.js';
import { sizeOf, type Corpus } from '../records/collection.js';
import type { Pool } from '../records/context.js';
import { hold } from '../records/hold.js';
import { rowsInWaves } from '../records/waves.js';
import type { Step } from '../runtime/task.js';
import { FASTER, scoringProgress } from '../runtime/time-left.js';
import { separateScopes } from '../structures/scopes.js';
import type { SparseRows } from '../structures/sparse-rows.js';
import { TopK } from '../structures/top-k.js';
import { isApproximate, joinApproximately, orApproximate } from './approximate.js';
import { candidateComponents } from './candidates.js';
import { countCopies, withCopies, type Distinct, type Search } from './collapse.js';
import { RECORDS_PER_THREAD } from './load-all.js';

export interface Findings {
  /** How many pairs were scored. */
  scored: number;
  partsOf: PartsFinder;
  /** If the method was `approximate`. */
  recall?: Recall | undefined;
  /** If one query was ranked only against a shortlist. */
  isShortlisted?: boolean;
}

/** For each item of a matrix: its number and weight, and the keys or postings of one thread's join. */
const ITEM = 12;
const ITEM_ON_THREAD = 32;
/** The best pairs are looked for above these thresholds first, in turn. A high one costs next to nothing. */
const THRESHOLD_SCHEDULE = [0.95, 0.8, 0.65, 0.5, 0.35, 0.2];
/** Up to this size, trying all pairs of a component for a shared band is cheaper than finding its buckets again. */
const SMALL = 24;
/** Small components are scored in batches of about this cost, so that their features stay in the cache. */
const BATCH_COST = 1 << 21;

/** A batch of small components, end to end. Each keeps its order, which is all that a join needs. */
function smallBatch(verifier: Verifier, { offsets, items }: SparseRows, lists: readonly number[]): VerifyBatch {
  const positions: number[] = [];
  const labels: number[] = [];
  lists.forEach((list, label) => {
    for (let i = offsets[list]; i < offsets[list + 1]; i++) {
      positions.push(items[i]);
      labels.push(label);
    }
  });
  // Except with two sides, where the second has to come last.
  const order =
    verifier.collection.boundary === undefined
      ? undefined
      : [...positions.keys()].sort((i, j) => positions[i] - positions[j]);
  const inOrder = (numbers: number[]): Int32Array => new Int32Array(order?.map((i) => numbers[i]) ?? numbers);
  const task = verifier.within(inOrder(positions));
  return { ...task, plan: { ...task.plan, labels: inOrder(labels) } };
}

/** Verifies each row of ascending positions on its own. */
export async function verifyComponents(verifier: Verifier, components: SparseRows, sink: MatchSink): Promise<void> {
  const { offsets, items } = components;
  const { perBatch, maxTerms } = verifier.pool.budget;
  const tooLarge: Int32Array[] = [];
  // Equal scores in a top-k are ranked by position, so for `top` a batch has to be in order throughout.
  const packs = verifier.pool.context.bands > 0 && verifier.plan.top === undefined;
  function* tasks(): Generator<VerifyBatch> {
    let small: number[] = [];
    let large: number[] = [];
    let [smallCost, largeCost] = [0, 0];
    for (let list = 0; list + 1 < offsets.length; list++) {
      const members = items.subarray(offsets[list], offsets[list + 1]);
      const size = sizeOf(verifier.collection, members);
      const cost = verifier.costOf(size);
      if (cost > perBatch) {
        tooLarge.push(members);
      } else if (size.features > maxTerms / 2) {
        // Near-copies have few distinct features, so they may well fit.
        yield { ...verifier.within(members.slice()), mayOverflow: true };
      } else if (packs && members.length <= SMALL) {
        small.push(list);
        if ((smallCost += cost) < BATCH_COST) continue;
        yield smallBatch(verifier, components, small);
        [small, smallCost] = [[], 0];
      } else {
        for (const member of members) large.push(member);
        if ((largeCost += cost) < BATCH_COST) continue;
        yield verifier.within(new Int32Array(large).sort());
        [large, largeCost] = [[], 0];
      }
    }
    if (small.length > 0) yield smallBatch(verifier, components, small);
    if (large.length > 0) yield verifier.within(new Int32Array(large).sort());
  }

  const report = scoringProgress(verifier.pool.monitor, items.length, 1, `More --memory may help. ${FASTER}`);
  let done = 0;
  const overflowed = await verifier.run(tasks(), sink, (step, whole) => report(whole ? (done += step) : done + step));
  for (const members of [...tooLarge, ...overflowed.map(({ records }) => records.positions)]) {
    await nestedLoopJoin(verifier, members, sink, (step) => report(done + step));
    done += members.length;
  }
  report(items.length);
}

/** A stripe for each thread whose join fits in memory beside the matrix and `results` bytes. */
export function stripesFor({ budget, threads }: Pool, { sets: { items } }: Loaded, results = 0): Stripe[] {
  const fitting = Math.floor((budget.free - results - ITEM * items.length) / (ITEM_ON_THREAD * items.length + 1));
  const count = Math.max(Math.min(threads, fitting), 1);
  return Array.from({ length: count }, (_, index) => ({ index, of: count }));
}

/** Joins loaded records, with a task for each stripe. For the best pairs, `known` says how many there are already. */
export async function verifyMatrix(
  pool: Pool,
  whole: VerifyBatch,
  stripes: readonly Stripe[],
  sink: MatchSink,
  known = 0,
): Promise<number> {
  const { plan, criteria } = whole;
  const total = plan.boundary ?? whole.records.positions.length;
  const strategyAt = (threshold: number): JoinStrategy => strategyOf(plan, { ...criteria, threshold });
  const higher = THRESHOLD_SCHEDULE.filter(
    (threshold) => plan.top && threshold > criteria.threshold && strategyAt(threshold).endsWith('prefixes'),
  );
  let scored = 0;
  for (const threshold of [...higher, criteria.threshold]) {
    const best = plan.top === undefined ? undefined : new TopK(plan.top);
    const found: MatchSink = best ? (matches) => best.addAll(matches) : sink;
    const isQuadratic = plan.boundary === undefined && strategyAt(threshold) !== 'probe';
    const report = scoringProgress(pool.monitor, total, isQuadratic ? 2 : 1, orApproximate(criteria, FASTER));
    const onStep = (step: Step): void => (typeof step === 'number' ? report(step) : found(step));
    const tasks = stripes.map((stripe) => ({
      ...whole,
      plan: { ...plan, stripe },
      criteria: { ...criteria, threshold },
    }));
    for await (const [result] of pool.map(VERIFY, tasks, { onStep })) {
      found(result.matches);
      scored += result.scored;
    }
    report(total);
    if (!best || (threshold > criteria.threshold && best.length + known < best.capacity)) continue;
    sink(best.take());
    break;
  }
  return scored;
}

export function filterOf({ method, criteria }: Search, parts: number): RecordFilter | undefined {
  return method === 'exact' ? measureOf(criteria).filter?.(criteria, parts) : undefined;
}

/** Finds the matches among the originals, and passes them to `sink`. */
export async function verify(
  corpus: Corpus,
  search: Search,
  { originals, active }: Distinct,
  { goal, top }: Pick<JoinPlan, 'goal' | 'top'>,
  sink: MatchSink,
): Promise<Findings> {
  const { pool, collection } = corpus;
  const { criteria, method, preference } = search;
  const measure = measureOf(criteria);
  const candidates = async (): Promise<SparseRows> => {
    if (method === 'lsh') return candidateComponents(corpus, active);
    const all = active.positions();
    const items = (await filterOf(search, pool.context.parts)?.(corpus, all)) ?? all;
    return { offsets: Int32Array.of(0, items.length), items };
  };
  const { records, rows, byPosition, byRank, rankOf, positionOf } = await rankRows(
    pool,
    collection,
    await candidates(),
    preference,
  );
  const verifier = new Verifier(pool, records, criteria, { goal, top, brute: method === 'brute' });
  const found: MatchSink = (matches) => sink(byPosition(matches));
  const inBatches = async (): Promise<Findings> => {
    pool.budget.reclaim();
    // The results may show copies, and `dedup` checks some.
    for await (const wave of rowsInWaves(corpus, rows, positionOf, () => withCopies(originals)))
      await verifyComponents(verifier, wave, found);
    return { scored: verifier.scored, partsOf: partsFromRecords(pool, collection, criteria) };
  };
  if (method === 'lsh') return inBatches();

  // Both read all records out of order.
  if (preference ?? criteria.sameCodeLanguage) await hold(corpus, () => rows.items.map(positionOf));
  const ranked = { ...corpus, collection: records };
  const request = { criteria, copies: byRank(countCopies(originals)), orInPieces: true };
  const partsIn = (sets: Loaded['sets']): PartsFinder =>
    partsFromSets(sets, rows.items, (at) => rankOf(originals[at]), criteria);
  if (isApproximate(collection, search)) {
    const { sets, ...findings } = await joinApproximately(ranked, rows.items, request, { goal, top }, found);
    return { ...findings, partsOf: partsIn(sets) };
  }

  const isShared = goal === 'pairs' && strategyOf(verifier.plan, criteria) !== 'short prefixes';
  if (isShared) pool.grow(rows.items.length / RECORDS_PER_THREAD);
  const loaded = await measure.load(ranked, rows.items, request);
  if (!loaded) return inBatches();
  separateScopes(loaded.sets);

  // Pairs of copies score 1, and so are among the best.
  const copies = top && collection.boundary === undefined ? originals.filter((one, i) => one !== i).length : 0;
  const stripes = isShared ? stripesFor(pool, loaded) : [WHOLE];
  const scored = await verifyMatrix(pool, { ...verifier.within(rows.items), loaded }, stripes, found, copies);
  return { scored, partsOf: partsIn(loaded.sets) };
}
