// Proposes a record's candidates from a fixed number of postings, those that promise most (Lin and Trotman, 2015).
// The records met are then offered from the best estimate down, until many in a row have been of no use.

import { RUN, type Accumulator } from '../../kernel/accumulator.js';
import { FULL_IMPACT } from '../../kernel/codes.js';
import type { Vectors } from '../../kernel/dense-block.js';
import type { Kernel } from '../../kernel/kernel.js';
import { BucketQueue, EMPTY, LEVELS } from '../../structures/bucket-queue.js';
import type { Approximation, Collector } from '../approximation.js';
import { rounded } from '../similarity.js';
import { buildImpactIndex, hasBothParts, impactAt, type ImpactIndex } from './impact-index.js';

/** How many postings a query reads, and how many candidates in a row may fail before it gives up. */
const POSTINGS = 16_384;
const PATIENCE = 40;
/** A close match shows in the first few terms, so a high floor needs only this share of both. */
const LEAST_EFFORT = 1 / 8;
/** A query that finds a match for every so many postings may have more, and starts again with `GROWTH` times as many. */
const POSTINGS_PER_MATCH = 128;
const GROWTH = 4;
/** Levels of the queue for each factor of e in a posting's promise. */
const PROMISE_LEVELS = 24;

export class ImpactSearch {
  readonly #accumulator: Accumulator;
  /** The query's terms go by their place in it. For each, its next posting. */
  #cursors = new Int32Array();
  #byPromise = new BucketQueue(0);

  constructor(
    kernel: Kernel,
    private readonly sets: Vectors,
    private readonly index: ImpactIndex,
    private readonly collector: Collector,
  ) {
    this.#accumulator = kernel.accumulator(index.postings);
  }

  /** `floor` is the least cosine that is of use. */
  propose(query: number, floor: number): void {
    const { collector, sets } = this;
    const x = collector.queries[query];
    const scopeSize = this.index.scopeSizes.get(sets.scopes?.[x]);
    if (!scopeSize) return;
    const effort = Math.max((1 - floor) ** 2, LEAST_EFFORT);
    const patience = effort * PATIENCE + collector.k;
    let found = 0;
    for (let budget = Math.ceil(effort * POSTINGS); ; budget *= GROWTH) {
      const { hasMore, unread } = this.#read(x, budget);
      let failed = 0;
      this.#accumulator.visitBestFirst(collector.end(query), unread / scopeSize, hasBothParts(sets, x), (record) => {
        const wasOfUse = collector.offer(query, record);
        if (wasOfUse) found++;
        if (wasOfUse !== undefined) failed = wasOfUse ? 0 : failed + 1;
        return failed < patience;
      });
      if (!hasMore || collector.k > 0 || found * POSTINGS_PER_MATCH < budget) return;
    }
  }

  /** Says whether the budget ran out before the postings did, and what the rest would add to all records together. */
  #read(x: number, budget: number): { hasMore: boolean; unread: number } {
    const { items, weights, parts } = this.sets;
    const { offsets, totals, postings } = this.index;
    const first = this.sets.offsets[x * parts];
    const count = this.sets.offsets[(x + 1) * parts] - first;
    if (count > this.#cursors.length)
      [this.#cursors, this.#byPromise] = [new Int32Array(2 * count), new BucketQueue(2 * count)];
    const [cursors, queue] = [this.#cursors, this.#byPromise];
    // The product alone would favour long lists, whose many records share little else with the query.
    const enqueue = (i: number, at: number): void => {
      const term = items[first + i];
      if ((cursors[i] = at) === offsets[term + 1]) return;
      const promise = (weights[first + i] * impactAt(postings, at)) / FULL_IMPACT / Math.sqrt(totals[term]);
      queue.push(i, LEVELS + PROMISE_LEVELS * Math.log(promise));
    };
    queue.clear();
    let unread = 0;
    for (let i = 0; i < count; i++) {
      unread += weights[first + i] * totals[items[first + i]];
      if (weights[first + i] > 0) enqueue(i, offsets[items[first + i]]);
    }
    this.#accumulator.start(budget + RUN);
    for (let i; budget > 0 && (i = queue.pop()) !== EMPTY;) {
      const end = Math.min(cursors[i] + RUN, offsets[items[first + i] + 1]);
      unread -= this.#accumulator.add(cursors[i], end, weights[first + i]);
      budget -= end - cursors[i];
      enqueue(i, end);
    }
    return { hasMore: budget <= 0, unread: Math.max(unread, 0) };
  }
}

export const cosineApproximation: Approximation<ImpactIndex> = {
  index: ({ monitor }, sets, records) => monitor.runYielding(buildImpactIndex(sets as Vectors, records)),

  similarity(kernel, sets) {
    const products = kernel.pairProducts(sets as Vectors);
    return { score: (x, y) => rounded(products.words(x, y)) };
  },

  *propose(kernel, sets, index, { threshold }, collector) {
    const search = new ImpactSearch(kernel, sets as Vectors, index, collector);
    for (let query = 0; query < collector.queries.length; query++) {
      search.propose(query, collector.k > 0 ? threshold : collector.floor(query));
      if (query % 16 === 0) yield;
    }
  },
};
