// Answers queries, each in the way that its measure and method allow.

import { partCountOf } from '../../kernel/features.js';
import { measureOf } from '../../measures/index.js';
import type { SavedSearch } from '../../measures/measure.js';
import type { NearestRecords } from '../../measures/nearest-records.js';
import type { Search } from '../../pipeline/collapse.js';
import { scanRecords, type StoredQuery } from './scan.js';
import type { Store } from './store.js';

export class Searcher {
  /** By measure. Each is loaded by its first query. */
  readonly #searches = new Map<string, SavedSearch>();

  constructor(public store: Store) {}

  /** Goes on with a new connection, and trusts nothing that was read before. */
  moveTo(store: Store): void {
    this.store = store;
    this.#searches.clear();
  }

  /** Every query must have features. `limit` is how many a batch may have. */
  *nearest(
    queries: readonly StoredQuery[],
    { criteria, method }: Search,
    k: number,
    limit: number,
  ): Generator<void, NearestRecords[]> {
    const { store } = this;
    const { shingles } = store;
    const { name, saved, embedding } = measureOf(criteria);
    const found: NearestRecords[] = [];
    if (saved) {
      const records = embedding ? store.embeddings! : store;
      const { words } = records;
      const search = this.#searches.get(name) ?? saved.open(partCountOf(store.settings.analysis), words.kernel);
      this.#searches.set(name, search);
      for (const { texts, row, self } of queries) {
        yield* search.update(records);
        words.read(texts);
        yield void found.push(
          search.nearest({ terms: words.terms(), row, scope: words.scope() ?? 0, self }, criteria, k),
        );
      }
    } else if (method === 'lsh') {
      for (const query of queries) {
        shingles.read(query.texts);
        const candidates = store.records(store.bands.sharing(shingles.bandKeys()!));
        yield void found.push(...(yield* scanRecords(store, [query], candidates, { criteria, k, limit })));
      }
    } else {
      for (const { records: some } of shingles.batches([], queries, limit))
        found.push(...(yield* scanRecords(store, some, store.records(), { criteria, k, limit })));
    }
    return found;
  }
}
