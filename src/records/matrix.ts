// Loads the features of many records at once, under one numbering, into memory that all threads share.

import { TwinsiftError } from '../errors.js';
import { weigh, type Weighting } from '../measures/cosine/similarity.js';
import type { Originals } from '../pipeline/collapse.js';
import { idfsOf, type Frequencies } from '../measures/cosine/frequencies.js';
import type { Stripe } from '../join/join.js';
import { sharedArray } from '../structures/sparse-rows.js';
import { numberTerms } from './vocabulary.js';
import { batchesOf } from './batches.js';
import { sizeOf, type Collection } from './collection.js';
import type { Pool } from '../runtime/pool.js';
import type { Load, Loaded, LoadedBatch } from './load.js';

/** Small enough for a batch's table of features to stay in the cache. */
export const LOAD_BYTES = 1 << 19;

/** Loads batches on all threads, and reports how far it has come. */
export async function* loadBatches(pool: Pool, loads: Iterable<Load>, total: number): AsyncGenerator<LoadedBatch> {
  let done = 0;
  for await (const [batch, { records }] of pool.map('loadBatch', loads)) {
    yield batch;
    done = Math.min(done + records.positions.length, total);
    pool.monitor.progress({ stage: 'counting', unit: 'records', done, total });
  }
}

/** A slot in a table that is a quarter full, the table before it, and two idfs. */
const TERM_BYTES = 120;

/** Adds batches of `total` records to the frequencies. As soon as their terms look too many for the budget, it says so. */
export function termCounter(pool: Pool, frequencies: Frequencies, total: number): (batch: LoadedBatch) => Int32Array {
  let done = 0;
  return (batch) => {
    const before = frequencies.size;
    const numbers = frequencies.add(batch);
    const records = (batch.offsets.length - 1) / pool.bench.parts;
    // New terms get rarer, so the rate of the last batch gives too many. It is trusted once the table is large.
    const foreseen =
      frequencies.size + ((frequencies.size - before) / records) * Math.max(total - (done += records), 0);
    if (TERM_BYTES * frequencies.size > pool.budget.free / 2)
      pool.budget.caution(TERM_BYTES * foreseen, 'counting all distinct terms');
    return numbers;
  };
}

/** How many batches show what share of a text's features are distinct. */
const TRIAL_BATCHES = 16;
/** For each item of the matrix: its number and weight, and the keys or postings of one thread's join. */
const ITEM = 12;
const ITEM_ON_THREAD = 32;
/** Without weights, loading takes more than the join does. This is its share of what a batch takes for a feature. */
const UNWEIGHTED_SHARE = 2 / 3;

/** What the matrix and one thread's join on it take. A feature that repeats within a text counts once. */
export async function matrixCost(
  pool: Pool,
  collection: Collection,
  positions: Int32Array,
  isWeighted = true,
): Promise<number> {
  const { budget, bench } = pool;
  const size = sizeOf(collection, positions);
  const costOf = (distinct: number): number =>
    budget.costOf({ ...size, features: size.features * distinct * (isWeighted ? 1 : UNWEIGHTED_SHARE) }, bench.bands);
  if (costOf(1) <= budget.free) return costOf(1);
  const batches = [...batchesOf(collection, positions, LOAD_BYTES)];
  const loads = batches
    .filter((_, i) => i % Math.ceil(batches.length / TRIAL_BATCHES) === 0)
    .map((batch) => ({ records: collection.locate(batch), withCounts: false }));
  let [distinct, all] = [0, 0];
  for await (const [{ items }, { records }] of pool.map('loadBatch', loads, { ahead: 1 })) {
    distinct += items.length;
    all += sizeOf(collection, records.positions).features;
  }
  return costOf(distinct / all);
}

/** Refuses records whose matrix does not fit. Returns what it takes. */
export async function requireMatrix(pool: Pool, collection: Collection, positions: Int32Array): Promise<number> {
  const cost = await matrixCost(pool, collection, positions);
  pool.budget.require(
    cost,
    'holding the features of all these texts needs',
    ', take a --sample, or find pairs by Jaccard',
  );
  return cost;
}

/** One for each thread that has room for a join of its own on the matrix. */
export function stripesFor({ budget, threads }: Pool, { sets: { items } }: Loaded, results = 0): Stripe[] {
  const fitting = Math.floor((budget.free - results - ITEM * items.length) / (ITEM_ON_THREAD * items.length + 1));
  const count = Math.max(Math.min(threads, fitting), 1);
  return Array.from({ length: count }, (_, index) => ({ index, of: count }));
}

function copyRenumbered(items: Int32Array, numbers: Int32Array, target: Int32Array, at: number): void {
  for (let i = 0; i < items.length; i++) target[at + i] = numbers[items[i]];
}

/** The sets of the originals at `positions`. Their copies count in the frequencies. With a `weighting`, for cosine. */
export async function loadMatrix(
  pool: Pool,
  collection: Collection,
  positions: Int32Array,
  originals: Originals,
  weighting: Weighting | undefined,
): Promise<Loaded> {
  const { parts, bands } = pool.bench;
  const copies = new Int32Array(originals.length);
  for (let position = 0; position < originals.length; position++) copies[originals[position]]++;
  const loads = (function* (): Generator<Load> {
    for (const batch of batchesOf(collection, positions, LOAD_BYTES)) {
      yield {
        records: collection.locate(batch),
        multiples: batch.map((position) => copies[position]),
        withCounts: !!weighting,
      };
    }
  })();
  const batches: LoadedBatch[] = [];
  for await (const batch of loadBatches(pool, loads, positions.length)) batches.push(batch);

  const total = batches.reduce((sum, { items }) => sum + items.length, 0);
  if (total >= 2 ** 31)
    throw new TwinsiftError(
      'these texts have too many features for an exact method.\nUse Jaccard with --method lsh, or take a --sample.',
    );
  pool.budget.reclaim();
  const offsets = sharedArray(Int32Array, positions.length * parts + 1);
  const items = sharedArray(Int32Array, total);
  const counts = new Int32Array(weighting ? total : 0);
  const [keys, checks] = [0, 1].map(() => sharedArray(Uint32Array, positions.length * bands));
  const partCounts = Array.from({ length: parts }, (_, part) =>
    batches.reduce((sum, batch) => sum + batch.partCounts[part], 0),
  );
  const { numbers, frequencies } = await pool.monitor.paced(numberTerms(batches));
  for (let set = 0, batch = batches.shift(); batch; set += batch.offsets.length - 1, batch = batches.shift()) {
    const at = offsets[set];
    copyRenumbered(batch.items, numbers.shift()!, items, at);
    offsets.set(
      batch.offsets.map((offset) => at + offset),
      set,
    );
    if (weighting) counts.set(batch.counts, at);
    keys.set(batch.bandKeys?.keys ?? [], (set / parts) * bands);
    checks.set(batch.bandKeys?.checks ?? [], (set / parts) * bands);
    await pool.monitor.breathe();
  }
  pool.budget.reclaim();

  const weights =
    weighting &&
    weigh(
      { offsets, items },
      counts,
      idfsOf(frequencies, partCounts, weighting),
      weighting,
      sharedArray(Float64Array, total),
    );
  return {
    sets: { offsets, items, parts, weights, vocabulary: frequencies.length },
    bandKeys: bands > 0 ? { keys, checks, bands } : undefined,
  };
}
