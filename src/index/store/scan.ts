// Jaccard and containment: the features of stored records are made again, and scored in full.

import { Status } from '../../kernel/codes.js';
import { sequence } from '../../structures/sparse-rows.js';
import { overlapProposer } from '../../join/neighbours.js';
import { baseOf, Scorer, type Criteria } from '../../measures/scorer.js';
import type { Batch, Texts } from './analyser.js';
import { Ranking, type Hit } from '../../measures/nearest-records.js';
import type { Store, StoredTexts } from './store.js';

export interface Query {
  texts: Texts;
  /** Its position, if it is one of the records. */
  self?: number | undefined;
}

/** From so many queries on, postings of a batch cost less than scoring every pair. */
const MANY_QUERIES = 8;
const FIRST_CANDIDATES = 4;

function scoreBatch({ records, sets }: Batch<StoredTexts>, rankings: Ranking[], criteria: Criteria): void {
  const first = rankings.length;
  const scorer = new Scorer(sets, criteria);
  const propose = first >= MANY_QUERIES ? overlapProposer(sets, baseOf(criteria)) : undefined;
  const met = new Int32Array(first + records.length).fill(-1);
  rankings.forEach((ranking, x) => {
    const consider = (y: number): void => {
      if (y < first || met[y] === x) return;
      met[y] = x;
      ranking.consider(scorer, x, y, records[y - first].position);
    };
    if (propose) propose(x, consider, () => criteria.threshold);
    else records.forEach((_, i) => consider(first + i));
  });
}

/** One pass over these records for all the queries, in batches of `limit` features. */
export function* scan(
  store: Store,
  queries: readonly Query[],
  records: Iterable<StoredTexts>,
  { criteria, k, limit }: { criteria: Criteria; k: number; limit: number },
): Generator<void, Ranking[]> {
  const rankings = queries.map(({ self }) => new Ranking(k, self));
  for (const batch of store.shingles.batches(queries, records, limit)) yield scoreBatch(batch, rankings, criteria);
  return rankings;
}

/** In order, and a few at first, as among many copies the first will do. Without keys, every position. */
function* candidates({ bands, state }: Store, keys: Uint32Array | undefined): Generator<Iterable<number>> {
  Array.from(bands.flush());
  const first = keys ? bands.firstSharing(keys, FIRST_CANDIDATES) : [];
  if (first.length > 0) yield first;
  if (keys && first.length < FIRST_CANDIDATES) return;
  const all = keys ? bands.sharingInCrowds(keys, state.positions) : sequence(state.positions);
  for (let done = first.length, count = FIRST_CANDIDATES; done < all.length; done += count, count *= 8)
    yield all.subarray(done, done + count);
}

/** Records that were read in vain are likely to come up again. */
function noteOutlines({ outlines, shingles }: Store, records: StoredTexts[], limit: number): void {
  for (const { position, texts } of records) {
    if (outlines.has(position) || outlines.isFull(limit)) continue;
    shingles.read(texts);
    outlines.add(position, shingles.terms());
  }
}

/** The first record that is a near-duplicate, as `dedup` would name it. */
export function firstMatch(
  store: Store,
  { texts, self }: Query,
  limit: number,
): { hit: Hit | undefined; scored: number } {
  const { shingles, outlines } = store;
  if (shingles.read(texts) !== Status.Compared) return { hit: undefined, scored: 0 };
  const { threshold } = store.recipe;
  const ranking = new Ranking(1, self);
  let outline: Int32Array | undefined;
  for (const positions of candidates(store, shingles.bandKeys())) {
    // In the first round, the features on hand are still the query's.
    outline ??= outlines.draw(shingles.terms());
    const left: number[] = [];
    for (const position of positions) if (outlines.mayMatch(outline, position, threshold)) left.push(position);
    for (const { records, sets } of shingles.batches([{ texts }], store.records(left), limit)) {
      const scorer = new Scorer(sets, { measure: 'jaccard', threshold });
      for (const [i, { position }] of records.entries()) {
        ranking.consider(scorer, 0, 1 + i, position);
        if (!ranking.isEmpty) return { hit: ranking.take()[0], scored: ranking.scored };
      }
      noteOutlines(store, records, limit);
    }
  }
  return { hit: undefined, scored: ranking.scored };
}
