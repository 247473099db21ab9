// Stage 5 of `similar`: the nearest neighbours of every record, or of one query.

import { NEAREST_IN_BATCH, NEAREST_OF_ALL } from '../join/nearest-tasks.js';
import { partsFromSets } from '../join/part-scores.js';
import { Column, Status } from '../kernel/codes.js';
import { measureOf } from '../measures/index.js';
import type { LoadRequest } from '../measures/measure.js';
import { NearestRecords, type Hit } from '../measures/nearest-records.js';
import type { Criteria } from '../measures/similarity.js';
import { batchesOf } from '../records/batches.js';
import type { Corpus } from '../records/collection.js';
import { countFrequencies, type Frequencies } from '../records/frequencies.js';
import { concatenate, visitOne, type Locations } from '../records/locations.js';
import type { Step } from '../runtime/task.js';
import { scoringProgress } from '../runtime/time-left.js';
import type { FeatureSets } from '../structures/feature-sets.js';
import { BATCH_SIZE, MatchList, type Matches } from '../structures/matches.js';
import { groupBy } from '../structures/sparse-rows.js';
import { TopK } from '../structures/top-k.js';
import { isApproximate, orApproximate, rankApproximately } from './approximate.js';
import { canCollapse, chainCopies, collapse, countCopies, NONE, type Originals, type Search } from './collapse.js';
import { loadAll } from './load-all.js';
import type { Listed } from './pairs.js';
import { stripesFor } from './verify.js';

/** Larger than other batches, as each one's features may be numbered anew on the calling thread. */
const SCAN_BYTES = 1 << 22;
/** A neighbour is held by its thread, on its way here, and in the list of all, which grows by doubling. */
const NEIGHBOUR_BYTES = 96;

/** The `k` nearest of each of `positions`, from the nearest originals of each original. */
function* expandNeighbours(
  { a, b, scores }: Matches,
  originals: Originals,
  positions: Int32Array,
  k: number,
): Generator<Matches> {
  const following = chainCopies(originals);
  const { offsets, items } = groupBy(a, originals.length);
  const best = new TopK(k);
  const batch = new MatchList();
  const offer = (x: number, other: number, score: number): void => {
    for (let y = other; y !== NONE && (y === x || best.offer(x, y, score));) y = following[y];
  };
  for (const x of positions) {
    const original = originals[x];
    offer(x, original, 1);
    for (let i = offsets[original]; i < offsets[original + 1]; i++) offer(x, b[items[i]], scores[items[i]]);
    if (best.drainInto(batch).length >= BATCH_SIZE) yield batch.take();
  }
  yield batch.take();
}

async function rankExactly(
  corpus: Corpus,
  positions: Int32Array,
  request: LoadRequest,
  k: number,
  brute: boolean,
): Promise<{ sets: FeatureSets; matches: Matches; scored: number }> {
  const { pool, collection } = corpus;
  const { criteria } = request;
  const loaded = await loadAll(corpus, positions, request);
  const results = NEIGHBOUR_BYTES * positions.length * Math.min(k, positions.length);
  pool.budget.caution(loaded.cost + results, `-k ${k} for every record`);
  const stripes = stripesFor(pool, loaded, results);
  const records = collection.locate(positions);
  const remedy = orApproximate(criteria, 'A --sample, or pairs with a --threshold, is faster.');
  const report = scoringProgress(pool.monitor, positions.length, 1, remedy);

  const found = new MatchList();
  let scored = 0;
  const tasks = stripes.map((stripe) => ({ records, loaded, criteria, k, stripe, brute }));
  const onStep = (done: Step): void => report(Number(done) * stripes.length);
  for await (const [result] of pool.map(NEAREST_OF_ALL, tasks, { onStep })) {
    found.addAll(result.matches);
    scored += result.scored;
  }
  report(positions.length);
  return { sets: loaded.sets, matches: found.take(), scored };
}

export async function neighboursOfAll(corpus: Corpus, search: Search, k: number): Promise<Listed> {
  const { collection } = corpus;
  const { criteria, method } = search;
  const { originals, active } = await collapse(corpus, canCollapse(search));
  const positions = active.positions();
  const request = { criteria, copies: countCopies(originals) };
  const { sets, matches, ...findings } = isApproximate(collection, search)
    ? await rankApproximately(corpus, positions, request, k)
    : await rankExactly(corpus, positions, request, k, method === 'brute');
  return {
    ...findings,
    batches: expandNeighbours(matches, originals, collection.positionsWith(Status.Compared), k),
    partsOf: partsFromSets(sets, positions, (position) => originals[position], criteria),
  };
}

function sharingBand({ pool, collection }: Corpus, query: Locations, positions: Int32Array): Int32Array {
  const { reader, kernel } = pool.context;
  visitOne(reader, query, 0);
  kernel.features.make();
  const shares = new Uint8Array(collection.count);
  kernel.features.bandKeys().keys.forEach((key, band) => {
    const keys = collection.column(Column.FirstBand + band);
    for (let at = keys.indexOf(key); at >= 0; at = keys.indexOf(key, at + 1)) shares[at] = 1;
  });
  return positions.filter((position) => shares[position]);
}

/** A scan, a batch at a time. A query that is one of the records is counted as one, and is no neighbour of itself. */
async function rankAgainst(
  corpus: Corpus,
  query: Locations,
  positions: Int32Array,
  { criteria, k, known }: { criteria: Criteria; k: number; known: Frequencies | undefined },
): Promise<{ hits: Hit[]; scored: number }> {
  const { pool, collection } = corpus;
  const scan = measureOf(criteria).query;
  const total = positions.length;
  const size = Math.min(SCAN_BYTES, 2 * pool.budget.maxTerms);
  function* batches(): Generator<Locations> {
    for (const batch of batchesOf(collection, positions, size, scan.batchRecords?.(pool.context, criteria)))
      yield concatenate(query, batch);
  }
  const prepared = await scan.prepare?.(corpus, batches(), { total, criteria, known });
  const tasks = (function* () {
    for (const records of batches()) yield { records, criteria, k: k + 1, prepared: prepared?.shift() };
  })();

  const nearest = new NearestRecords(k, query.positions[0]);
  const report = scoringProgress(pool.monitor, total);
  let [scored, done] = [0, 0];
  for await (const [found, { records }] of pool.map(NEAREST_IN_BATCH, tasks)) {
    nearest.merge(found.hits);
    scored += found.scored;
    report((done += records.positions.length - 1));
  }
  return { hits: nearest.take(), scored };
}

/** `known` are the frequencies of a larger collection, of which this is a part. */
export async function neighboursOfOne(
  corpus: Corpus,
  { criteria, method, allowsShortlist }: Search,
  k: number,
  query: Locations,
  known?: Frequencies,
): Promise<Listed> {
  const compared = corpus.collection.positionsWith(Status.Compared);
  let positions = method === 'lsh' ? sharingBand(corpus, query, compared) : compared;
  const shortlist =
    allowsShortlist && (await measureOf(criteria).query.shortlist?.(corpus.pool, criteria, k, positions.length));
  if (shortlist) {
    known ??= await countFrequencies(corpus);
    const { hits } = await rankAgainst(corpus, query, positions, {
      criteria: shortlist.criteria,
      k: shortlist.size,
      known,
    });
    positions = Int32Array.from(hits, ({ position }) => position).sort();
  }
  const { hits, scored } = await rankAgainst(corpus, query, positions, { criteria, k, known });
  const matches = new MatchList();
  for (const { position, similarity } of hits) matches.push(query.positions[0], position, similarity);
  const parts = Float64Array.from(hits.flatMap((hit) => hit.parts.map((part) => part ?? NaN)));
  return { batches: [matches.take()], scored, partsOf: () => parts, isShortlisted: Boolean(shortlist) };
}
