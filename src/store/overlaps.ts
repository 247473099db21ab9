// Jaccard and containment: the features of stored records are made again, and scored in full.

import { Status } from '../kernel/codes.js';
import { sequence } from '../match/lists.js';
import { overlapProposer } from '../match/neighbours.js';
import { baseOf, Scorer, type Criteria } from '../match/scorer.js';
import type { Texts } from './analyser.js';
import { Ranking, type Hit } from './ranking.js';
import type { Page, Store } from './store.js';

export interface Query {
  texts: Texts;
  /** Its position, if it is one of the records. */
  self?: number | undefined;
}

/** From so many queries on, postings of a page cost less than scoring every pair. */
const MANY_QUERIES = 8;
const FIRST_CANDIDATES = 4;

function scorePage(store: Store, page: Page, queries: readonly Query[], rankings: Ranking[], criteria: Criteria): void {
  const { positions, texts } = page;
  const sets = store.shingles.sets([...texts, ...queries.map((query) => query.texts)]);
  const scorer = new Scorer(sets, criteria);
  const propose = queries.length >= MANY_QUERIES ? overlapProposer(sets, baseOf(criteria)) : undefined;
  const met = new Int32Array(positions.length).fill(-1);
  rankings.forEach((ranking, i) => {
    const x = positions.length + i;
    const consider = (y: number): void => {
      if (y >= positions.length || met[y] === x) return;
      met[y] = x;
      ranking.consider(scorer, x, y, positions[y]);
    };
    if (propose) propose(x, consider, () => criteria.threshold);
    else positions.forEach((_, y) => consider(y));
  });
}

/** One pass over all records, or over those at `positions`, for all the queries. */
export function* scan(
  store: Store,
  queries: readonly Query[],
  criteria: Criteria,
  k: number,
  positions?: readonly number[],
): Generator<void, Ranking[]> {
  const rankings = queries.map(({ self }) => new Ranking(k, self));
  for (const page of store.pages(positions)) yield scorePage(store, page, queries, rankings, criteria);
  return rankings;
}

/** Among the records that share a band with the query. */
export function* lookUp(store: Store, query: Query, criteria: Criteria, k: number): Generator<void, Ranking> {
  store.shingles.read(query.texts);
  return (yield* scan(store, [query], criteria, k, store.bands.sharing(store.shingles.bandKeys()!)))[0];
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
function noteOutlines({ outlines, shingles }: Store, { positions, texts }: Page): void {
  positions.forEach((position, i) => {
    if (outlines.has(position) || outlines.isFull) return;
    shingles.read(texts[i]);
    outlines.add(position, shingles.terms());
  });
}

/** The first record that is a near-duplicate, as `dedup` would name it. */
export function firstMatch(store: Store, { texts, self }: Query): { hit: Hit | undefined; scored: number } {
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
    for (const page of store.pages(left)) {
      const scorer = new Scorer(shingles.sets([...page.texts, texts]), { measure: 'jaccard', threshold });
      for (const [y, position] of page.positions.entries()) {
        ranking.consider(scorer, page.positions.length, y, position);
        if (!ranking.isEmpty) return { hit: ranking.take()[0], scored: ranking.scored };
      }
      noteOutlines(store, page);
    }
  }
  return { hit: undefined, scored: ranking.scored };
}
