// Loads the features of many records at once, under one numbering, into memory that all threads share.

import { TwinsiftError } from '../errors.js';
import { weigh, type Weighting } from '../match/cosine.js';
import type { Originals } from '../match/copies.js';
import { idfsOf } from '../match/frequencies.js';
import { sharedArray } from '../match/lists.js';
import { numberTerms } from '../match/vocabulary.js';
import { batchesOf } from './batches.js';
import type { Collection } from './collection.js';
import type { Pool } from './pool.js';
import type { Load, Loaded, LoadedBatch } from './tasks/load.js';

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

/** What the matrix and a join on it take. With single words, most repeat within a text, and fall away. */
export function matrixCost(
  { budget, bench, setup: { analysis } }: Pool,
  collection: Collection,
  positions: Int32Array,
): number {
  let bytes = 0;
  for (const position of positions) bytes += collection.length(position);
  return budget.costOf(bytes, positions.length, bench.bands, analysis) * (analysis.shingle === 1 ? 0.4 : 0.7);
}

export function fitsMatrix(pool: Pool, collection: Collection, positions: Int32Array): boolean {
  return matrixCost(pool, collection, positions) <= pool.budget.free;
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
  const { budget } = pool;
  const cost = matrixCost(pool, collection, positions);
  if (cost > budget.free)
    budget.refuse(
      budget.total + (cost - budget.free) / 0.8,
      'holding the features of all these texts needs',
      ', take a --sample, or find pairs by Jaccard',
    );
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
