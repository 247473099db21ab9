// Answers queries, each in the way that its measure and threshold allow.

import type { Search } from '../../pipeline/pairs.js';
import { partCountOf } from '../../text/analysis.js';
import { Cosines } from '../../measures/cosine/inverted-index.js';
import { scan, type Query } from './scan.js';
import type { Ranking } from '../../measures/nearest-records.js';
import type { Store } from './store.js';
import { Vectors } from '../../measures/cosine/vectors.js';

export class Searcher {
  /** Loaded by the first cosine query. */
  #cosines: Cosines | undefined;

  constructor(public store: Store) {}

  /** Goes on with a new connection, and trusts nothing that was read before. */
  moveTo(store: Store): void {
    this.store = store;
    this.#cosines = undefined;
  }

  /** Every query must have features. `limit` is how many a batch may have. */
  *nearest(
    queries: readonly Query[],
    { criteria, method, weighting }: Search,
    k: number,
    limit: number,
  ): Generator<void, Ranking[]> {
    const { store } = this;
    const { shingles } = store;
    const rankings: Ranking[] = [];
    if (!weighting && method !== 'lsh') {
      for (const { records: some } of shingles.batches([], queries, limit))
        rankings.push(...(yield* scan(store, some, store.records(), { criteria, k, limit })));
      return rankings;
    }
    for (const query of queries) {
      if (weighting) {
        const cosines = yield* this.#currentCosines();
        store.words.read(query.texts);
        rankings.push(cosines.nearest(store.words.terms(), query.self, criteria, weighting, k));
      } else {
        shingles.read(query.texts);
        const candidates = store.records(store.bands.sharing(shingles.bandKeys()!));
        rankings.push(...(yield* scan(store, [query], candidates, { criteria, k, limit })));
      }
      yield;
    }
    return rankings;
  }

  *#currentCosines(): Generator<void, Cosines> {
    if (!this.#cosines || this.#cosines.vectors.isWasteful)
      this.#cosines = new Cosines(new Vectors(partCountOf(this.store.recipe.analysis)));
    yield* this.#cosines.vectors.catchUp(this.store);
    return this.#cosines;
  }
}
