// Searches in which the features of stored records are made again from their texts.

import { Status } from '../../kernel/codes.js';
import { measureOf, scorerOf } from '../../measures/index.js';
import { jaccard } from '../../measures/jaccard/index.js';
import { NearestRecords, ranker, type Hit } from '../../measures/nearest-records.js';
import type { Criteria } from '../../measures/similarity.js';
import { sequence } from '../../structures/arrays.js';
import { allCandidates } from '../../structures/feature-sets.js';
import type { Analyser, Batch, Texts } from './analyser.js';
import type { Store, StoredTexts } from './store.js';

export interface StoredQuery {
  texts: Texts;
  /** Its embedding, for a measure that has them. */
  row?: Int16Array | undefined;
  /** Its position, if it is one of the records. */
  self?: number | undefined;
}

/** From so many queries on, postings of a batch cost less than scoring every pair. */
const MANY_QUERIES = 8;
const FIRST_CANDIDATES = 4;

function scoreBatch(
  { records, sets }: Batch<StoredTexts>,
  { kernel }: Analyser,
  all: NearestRecords[],
  criteria: Criteria,
): void {
  const first = all.length;
  const candidates =
    first < MANY_QUERIES ? allCandidates(sets) : measureOf(criteria).candidates(kernel, sets, criteria, 0, 1);
  const rank = ranker(scorerOf(sets, criteria), candidates, (record) => records[record - first].position, first);
  all.forEach((nearest, query) => rank(query, nearest));
}

/** One pass over these records for all the queries, in batches of `limit` features. */
export function* scanRecords(
  store: Store,
  queries: readonly StoredQuery[],
  records: Iterable<StoredTexts>,
  { criteria, k, limit }: { criteria: Criteria; k: number; limit: number },
): Generator<void, NearestRecords[]> {
  const found = queries.map(({ self }) => new NearestRecords(k, self));
  for (const batch of store.shingles.batches(queries, records, limit))
    yield scoreBatch(batch, store.shingles, found, criteria);
  return found;
}

/** Candidate positions in order, in growing batches: among many copies the first will do. Without keys, all positions. */
function* candidates({ bands, state }: Store, keys: Uint32Array | undefined): Generator<Iterable<number>> {
  Array.from(bands.flush());
  const first = keys ? bands.firstSharing(keys, FIRST_CANDIDATES) : [];
  if (first.length > 0) yield first;
  if (keys && first.length < FIRST_CANDIDATES) return;
  const all = keys ? bands.sharingInCrowds(keys, state.positions) : sequence(state.positions);
  for (let done = first.length, count = FIRST_CANDIDATES; done < all.length; done += count, count *= 8)
    yield all.subarray(done, done + count);
}

/** Keeps bitmaps of candidates that did not match, as they are likely to come up again. */
function noteBitmaps({ bitmaps, shingles }: Store, records: StoredTexts[], limit: number): void {
  for (const { position, texts } of records) {
    if (bitmaps.has(position) || bitmaps.isFull(limit)) continue;
    shingles.read(texts);
    bitmaps.add(position, shingles.terms());
  }
}

/** The first record that is a near-duplicate, as `dedup` would name it. */
export function firstMatch(
  store: Store,
  { texts, self }: StoredQuery,
  limit: number,
): { hit: Hit | undefined; scored: number } {
  const { shingles, bitmaps } = store;
  if (shingles.read(texts) !== Status.Compared) return { hit: undefined, scored: 0 };
  const { threshold } = store.settings;
  const nearest = new NearestRecords(1, self);
  let bitmap: Int32Array | undefined;
  for (const positions of candidates(store, shingles.bandKeys())) {
    // In the first round, the features on hand are still the query's.
    bitmap ??= bitmaps.bitmapOf(shingles.terms());
    const left: number[] = [];
    for (const position of positions) if (bitmaps.mayMatch(bitmap, position, threshold)) left.push(position);
    for (const { records, sets } of shingles.batches([{ texts }], store.records(left), limit)) {
      const scorer = scorerOf(sets, { measure: jaccard.name, threshold });
      for (const [i, { position }] of records.entries()) {
        nearest.consider(scorer, 0, 1 + i, position);
        if (!nearest.isEmpty) return { hit: nearest.take()[0], scored: nearest.scored };
      }
      noteBitmaps(store, records, limit);
    }
  }
  return { hit: undefined, scored: nearest.scored };
}
