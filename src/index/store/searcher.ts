// Answers queries, each in the way that its measure and method allow.

import { measureOf } from '../../measures/index.js';
import type { SavedQuery, SavedRecords, SavedSearch } from '../../measures/measure.js';
import type { NearestRecords } from '../../measures/nearest-records.js';
import type { Search } from '../../pipeline/collapse.js';
import { batchFeatures } from '../../segments/analyser.js';
import type { Means } from '../../segments/indexer.js';
import { scanRecords } from './scan.js';
import type { Store } from './store.js';

export class Searcher {
  /** By measure. */
  readonly #searches = new Map<string, SavedSearch>();

  constructor(public store: Store) {}

  /** Goes on with a new connection, and trusts nothing that was read before. */
  moveTo(store: Store): void {
    this.store = store;
    this.#searches.clear();
  }

  /** Every query must have features. */
  async nearest(queries: readonly SavedQuery[], plan: Search, k: number, means: Means): Promise<NearestRecords[]> {
    const { criteria } = plan;
    const { name, saved, embedding } = measureOf(criteria);
    const { monitor, memory } = means;
    if (!saved) return monitor.runYielding(this.#scan(queries, plan, k, batchFeatures(memory)));
    const records = await this.#savedRecords(means, embedding !== undefined);
    const search = this.#searches.get(name) ?? saved.open();
    this.#searches.set(name, search);
    const found: NearestRecords[] = [];
    for (const query of queries) {
      found.push(await monitor.runYielding(search.nearest(records, query, criteria, k)));
      await monitor.yieldToEventLoop();
    }
    return found;
  }

  async #savedRecords(means: Means, isEmbedded: boolean): Promise<SavedRecords> {
    const { store } = this;
    const { analysers, contents, state } = store;
    const segments = await contents.segments(means);
    segments.cache.fit(means.memory);
    const hasField = isEmbedded && state.hasEmbeddedField;
    return {
      state,
      segments,
      analyser: isEmbedded ? analysers.titled : analysers.words,
      firstField: hasField ? analysers.parts : 0,
      limit: batchFeatures(means.memory),
      textsAt: (position) => store.recordAt(position).texts,
      rowsAfter: (change) => contents.rowsAfter(change),
      rowAt: (position) => contents.rowAt(position),
    };
  }

  *#scan(
    queries: readonly SavedQuery[],
    { criteria, method }: Search,
    k: number,
    limit: number,
  ): Generator<void, NearestRecords[]> {
    const { store } = this;
    const { shingles } = store.analysers;
    const found: NearestRecords[] = [];
    if (method === 'lsh') {
      for (const query of queries) {
        shingles.read(query.texts);
        const positions = store.contents.sharing(shingles.bandKeys()!);
        const candidates = (function* () {
          for (const position of positions) yield store.recordAt(position);
        })();
        yield void found.push(...(yield* scanRecords(shingles, [query], candidates, { criteria, k, limit })));
      }
    } else {
      for (const { records: some } of shingles.batches([], queries, limit))
        found.push(...(yield* scanRecords(shingles, some, store.contents.records(), { criteria, k, limit })));
    }
    return found;
  }
}
