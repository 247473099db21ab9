// Loads all vectors in little more memory than they take in the end. Each batch is written to its place as it comes,
// with its counts where the weights will be. That is slower than merging shards, as one table has all terms.

import { TwinsiftError } from '../../errors.js';
import type { Loaded } from '../../kernel/sets.js';
import { batchesOf } from '../../records/batches.js';
import { sizeOf, type Corpus, type Locatable } from '../../records/collection.js';
import { Frequencies } from '../../records/frequencies.js';
import { loadBatches } from '../../records/load.js';
import { copyRenumbered, matrixCost, requireMatrix } from '../../records/matrix.js';
import { sharedArray } from '../../structures/arrays.js';
import type { LoadRequest } from '../measure.js';
import { idfsOf, weigh, weightingOf } from './weights.js';

/** A feature's number and weight, and its part of the postings, as a share of what it costs an exact join. */
const COST_SHARE = 14 / 48;
/** Offsets are 32-bit integers. */
const MAX_ITEMS = 2 ** 31 - 1;

export async function loadLean(
  corpus: Corpus<Locatable>,
  positions: Int32Array,
  { criteria, copies }: LoadRequest,
): Promise<Loaded & { cost: number }> {
  const { pool, collection } = corpus;
  const { parts } = pool.context;
  const cost = await matrixCost(corpus, positions, COST_SHARE);
  requireMatrix(pool, cost);
  // This counts repeats too. Pages that are never written take no memory.
  const room = Math.min(sizeOf(collection, positions).features, MAX_ITEMS);
  const offsets = sharedArray(Int32Array, positions.length * parts + 1);
  const [items, weights] = [sharedArray(Int32Array, room), sharedArray(Float64Array, room)];
  const frequencies = new Frequencies();
  let scopes: Float64Array | undefined;
  let set = 0;
  for await (const batch of loadBatches(pool, batchesOf(collection, positions), positions.length, (records) => ({
    multiples: copies && records.positions.map((position) => copies[position]),
    withCounts: true,
  }))) {
    const at = offsets[set];
    if (at + batch.items.length > room)
      throw new TwinsiftError('these texts have too many features to hold at once.\nTake a --sample.');
    copyRenumbered(batch.items, frequencies.add(batch), items, at);
    weights.set(batch.counts, at);
    if (batch.scopes) (scopes ??= sharedArray(Float64Array, positions.length)).set(batch.scopes, set / parts);
    for (let i = 1; i < batch.offsets.length; i++) offsets[++set] = at + batch.offsets[i];
  }

  const weighting = weightingOf(criteria);
  const idfs = idfsOf(frequencies.terms.frequencies(), frequencies.partCounts, weighting);
  const rows = { offsets, items: items.subarray(0, offsets[set]) };
  weigh(rows, weights, idfs, weighting, weights);
  const vocabulary = frequencies.terms.size;
  return { sets: { ...rows, weights: weights.subarray(0, offsets[set]), parts, scopes, vocabulary }, cost };
}
