// Answers queries, each in the way that its measure and threshold allow.

import type { Search } from '../local/search.js';
import { partCountOf } from '../text/analysis.js';
import { Cosines } from './cosines.js';
import { lookUp, scan, type Query } from './overlaps.js';
import type { Ranking } from './ranking.js';
import type { Store } from './store.js';
import { Vectors } from './vectors.js';

export class Searcher {
  /** Loaded by the first cosine query. */
  #cosines: Cosines | undefined;

  constructor(readonly store: Store) {}

  /** Every query must have features. */
  *nearest(queries: readonly Query[], { criteria, method, weighting }: Search, k: number): Generator<void, Ranking[]> {
    const { store } = this;
    if (!weighting && method !== 'lsh') return yield* scan(store, queries, criteria, k);
    const rankings: Ranking[] = [];
    for (const query of queries) {
      if (weighting) {
        const cosines = yield* this.#currentCosines();
        store.words.read(query.texts);
        rankings.push(cosines.nearest(store.words.terms(), query.self, criteria, weighting, k));
      } else {
        rankings.push(yield* lookUp(store, query, criteria, k));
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
