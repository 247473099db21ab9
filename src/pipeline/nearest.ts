// Nearest neighbours: of every record, or of one query.

import type { Scratch } from '../runtime/scratch.js';
import { Column, Status } from '../kernel/codes.js';
import { Best } from '../structures/top-k.js';
import { expandNeighbours } from './collapse.js';
import { Frequencies } from '../measures/cosine/frequencies.js';
import { sharedArray } from '../structures/sparse-rows.js';
import { MatchList, type Matches } from '../structures/matches.js';
import { batchesOf } from '../records/batches.js';
import { findDistinct, positionsOf } from './candidates.js';
import type { Collection } from '../records/collection.js';
import { concatenate, visitOne, type Locations } from '../records/locations.js';
import { loadBatches, loadMatrix, requireMatrix, stripesFor, termCounter } from '../records/matrix.js';
import { paceReporter } from '../runtime/time-left.js';
import { partsFromSets } from '../join/part-scores.js';
import type { Pool } from '../runtime/pool.js';
import { canCollapse, RECORDS_PER_THREAD, type Findings, type Search } from './pairs.js';
import type { Load } from '../records/load.js';
import type { NearestInBatch, StoredBatch } from '../join/nearest-tasks.js';

export interface Neighbours extends Findings {
  batches: Iterable<Matches>;
}

/** Larger than other batches, as each one's features are numbered anew on the calling thread. */
const SCAN_BYTES = 1 << 22;

/** A neighbour is held by its thread, on its way here, and in the list of all, which grows by doubling. */
const NEIGHBOUR_BYTES = 96;

export async function neighboursOfAll(
  pool: Pool,
  collection: Collection,
  search: Search,
  k: number,
): Promise<Neighbours> {
  const { criteria, method, weighting } = search;
  const { originals, choice } = await findDistinct(pool, collection, canCollapse(search));
  const positions = positionsOf(choice, collection.count);
  pool.grow(positions.length / RECORDS_PER_THREAD);
  const cost = await requireMatrix(pool, collection, positions);
  const results = NEIGHBOUR_BYTES * positions.length * Math.min(k, positions.length);
  pool.budget.caution(cost + results, `-k ${k} for every record`);
  const loaded = await loadMatrix(pool, collection, positions, originals, weighting);
  const stripes = stripesFor(pool, loaded, results);
  const records = collection.locate(positions);
  const remedy = 'A --sample, or pairs with a --threshold, is faster.';
  const report = paceReporter(pool.monitor, positions.length, 1, remedy);

  const found = new MatchList();
  let scored = 0;
  const tasks = stripes.map((stripe) => ({ records, loaded, criteria, k, stripe, brute: method === 'brute' }));
  for await (const [result] of pool.map('nearestOfAll', tasks, {
    onStep: (done) => report(Number(done) * stripes.length),
  })) {
    found.addAll(result.matches);
    scored += result.scored;
  }
  report(positions.length);
  const batches = expandNeighbours(found.take(), originals, collection.positionsWith(Status.Compared), k);
  return { batches, scored, partsOf: partsFromSets(loaded.sets, positions, originals, criteria) };
}

function sharingBand({ bench }: Pool, collection: Collection, query: Locations, positions: Int32Array): Int32Array {
  visitOne(bench.reader, query, 0);
  bench.kernel.call.makeFeatures();
  const shares = new Uint8Array(collection.count);
  bench.kernel.words(bench.kernel.call.makeBandKeys(), bench.bands).forEach((key, band) => {
    const keys = collection.column(Column.FirstBand + band);
    for (let at = keys.indexOf(key); at >= 0; at = keys.indexOf(key, at + 1)) shares[at] = 1;
  });
  return positions.filter((position) => shares[position]);
}

/** Cosine needs every frequency before any score. The batches wait in a temporary file, which is faster than reading the texts again. */
async function storeBatches(
  pool: Pool,
  scratch: Scratch,
  batches: Iterable<Locations>,
  total: number,
  weighting: StoredBatch['weighting'],
  known: Frequencies | undefined,
): Promise<StoredBatch[]> {
  const frequencies = known ?? new Frequencies();
  const count = termCounter(pool, frequencies, total);
  const places: Pick<StoredBatch, 'offset' | 'lengths'>[] = [];
  const loads = (function* (): Generator<Load> {
    for (const records of batches)
      yield { records, multiples: new Int32Array(records.positions.length).fill(known ? 0 : 1, 1), withCounts: true };
  })();
  async function* chunks(): AsyncGenerator<Uint8Array> {
    let offset = 0;
    for await (const batch of loadBatches(pool, loads, total)) {
      const arrays = [batch.offsets, batch.items, batch.counts, count(batch)];
      places.push({ offset, lengths: arrays.map(({ length }) => length) });
      for (const { buffer, byteOffset, byteLength } of arrays) {
        yield new Uint8Array(buffer, byteOffset, byteLength);
        offset += byteLength;
      }
    }
  }
  const bytes = await scratch.store('a temporary file', chunks());
  const idfs = frequencies.idfs(weighting).map((idf) => {
    const shared = sharedArray(Float64Array, idf.length);
    shared.set(idf);
    return shared;
  });
  return places.map((place) => ({ ...place, bytes, idfs, weighting }));
}

/** A scan, a batch at a time. A query that is one of the records is counted as one, and is no neighbour of itself. `frequencies` are given where the collection is a part of a larger one. */
export async function neighboursOfOne(
  pool: Pool,
  collection: Collection,
  scratch: Scratch,
  search: Search,
  k: number,
  query: Locations,
  frequencies?: Frequencies,
): Promise<Neighbours> {
  const { criteria, method, weighting } = search;
  const compared = collection.positionsWith(Status.Compared);
  const positions = method === 'lsh' ? sharingBand(pool, collection, query, compared) : compared;
  function* batches(): Generator<Locations> {
    for (const batch of batchesOf(collection, positions, Math.min(SCAN_BYTES, 2 * pool.budget.maxTerms)))
      yield concatenate(query, collection.locate(batch));
  }
  const stored = weighting && (await storeBatches(pool, scratch, batches(), positions.length, weighting, frequencies));
  const tasks = (function* (): Generator<NearestInBatch> {
    let index = 0;
    for (const records of batches()) yield { records, criteria, k: k + 1, stored: stored?.[index++] };
  })();

  const best = new Best(k);
  const parts = new Map<number, Float64Array>();
  const report = paceReporter(pool.monitor, positions.length);
  let scored = 0;
  let done = 0;
  for await (const [{ matches, ...result }, { records }] of pool.map('nearestInBatch', tasks)) {
    matches.b.forEach((y, i) => {
      const isIn = y !== query.positions[0] && best.offer(query.positions[0], y, matches.scores[i]);
      if (isIn && matches.parts) parts.set(y, matches.parts.subarray(2 * i, 2 * i + 2));
    });
    scored += result.scored;
    report((done += records.positions.length - 1));
  }
  return {
    batches: [best.take()],
    scored,
    partsOf: ({ b }) => Float64Array.from([...b].flatMap((y) => [...parts.get(y)!])),
  };
}
