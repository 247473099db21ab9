// Loads the features of many records at once, under one numbering, into memory that all threads share.

import { TwinsiftError } from '../errors.js';
import type { CountedBatch, Loaded } from '../kernel/sets.js';
import { sharedArray } from '../structures/arrays.js';
import { concatenateScopes } from '../structures/scopes.js';
import { batchesOf } from './batches.js';
import { sizeOf, type Corpus, type Locatable } from './collection.js';
import type { Pool } from './context.js';
import { LOAD, loadBatches } from './load.js';

export interface Matrix extends Loaded {
  /** How often each item occurs in its set, if that was asked for. */
  counts: Int32Array;
  /** How many records have each feature, and each part. */
  frequencies: Int32Array;
  partCounts: number[];
}

/** How many batches are sampled to learn what share of a text's features are distinct. */
const SAMPLED_BATCHES = 16;

/** The memory of a matrix and one thread's join. `share` scales the budget's cost of a distinct feature. */
export async function matrixCost(
  { pool, collection }: Corpus<Locatable>,
  positions: Int32Array,
  share = 1,
): Promise<number> {
  const { budget, context } = pool;
  const size = sizeOf(collection, positions);
  const costOf = (distinct: number): number =>
    budget.costOf({ ...size, features: size.features * distinct * share }, context.bands);
  if (costOf(1) <= budget.free) return costOf(1);
  const batches = [...batchesOf(collection, positions)];
  const loads = batches
    .filter((_, i) => i % Math.ceil(batches.length / SAMPLED_BATCHES) === 0)
    .map((records) => ({ records }));
  let [distinct, all] = [0, 0];
  for await (const [{ items }, { records }] of pool.map(LOAD, loads, { ahead: 1 })) {
    distinct += items.length;
    all += sizeOf(collection, records.positions).features;
  }
  return costOf(distinct / all);
}

/** The cost is reckoned with a margin. A matrix has been seen to take as little as this share of it. */
const LEAST_SHARE = 0.6;

/** Refuses a matrix that cannot fit, and warns of one that may not. */
export function requireMatrix({ budget }: Pool, cost: number): void {
  const what = 'holding the features of all these texts';
  if (LEAST_SHARE * cost > budget.free) budget.require(cost, `${what} needs`, ', or take a --sample');
  budget.caution(cost, what);
}

export function copyRenumbered(items: Int32Array, numbers: Int32Array, target: Int32Array, at: number): void {
  for (let i = 0; i < items.length; i++) target[at + i] = numbers[items[i]];
}

/** `copies` says by position for how many records each one counts in the frequencies. */
export async function loadMatrix(
  { pool, collection }: Corpus<Locatable>,
  positions: Int32Array,
  { copies, withCounts }: { copies?: Int32Array; withCounts?: boolean } = {},
): Promise<Matrix> {
  const { parts, bands } = pool.context;
  const loading = loadBatches(pool, batchesOf(collection, positions), positions.length, (records) => ({
    multiples: copies && records.positions.map((position) => copies[position]),
    withCounts,
  }));
  const batches: CountedBatch[] = [];
  for await (const batch of loading) batches.push(batch);

  const total = batches.reduce((sum, { items }) => sum + items.length, 0);
  if (total >= 2 ** 31)
    throw new TwinsiftError(
      'these texts have too many features for an exact method.\nUse Jaccard with --method lsh, or take a --sample.',
    );
  pool.budget.reclaim();
  const offsets = sharedArray(Int32Array, positions.length * parts + 1);
  const items = sharedArray(Int32Array, total);
  const counts = new Int32Array(withCounts ? total : 0);
  const [keys, checks] = [0, 1].map(() => sharedArray(Uint32Array, positions.length * bands));
  const partCounts = Array.from({ length: parts }, (_, part) =>
    batches.reduce((sum, batch) => sum + batch.partCounts[part], 0),
  );
  const scopes = concatenateScopes(batches);
  const { numbers, frequencies } = await pool.monitor.runYielding(pool.context.kernel.numberTerms(batches));
  for (let set = 0, batch = batches.shift(); batch; set += batch.offsets.length - 1, batch = batches.shift()) {
    const at = offsets[set];
    copyRenumbered(batch.items, numbers.shift()!, items, at);
    batch.offsets.forEach((offset, i) => (offsets[set + i] = at + offset));
    if (withCounts) counts.set(batch.counts, at);
    keys.set(batch.bandKeys?.keys ?? [], (set / parts) * bands);
    checks.set(batch.bandKeys?.checks ?? [], (set / parts) * bands);
    await pool.monitor.yieldToEventLoop();
  }
  pool.budget.reclaim();
  const bandKeys = bands > 0 ? { keys, checks, bands } : undefined;
  const sets = { offsets, items, parts, scopes, vocabulary: frequencies.length };
  return { sets, bandKeys, counts, frequencies, partCounts };
}
