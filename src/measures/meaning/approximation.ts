// The approximate method by meaning. Cells propose by the embeddings, and cosine's index by the words.

import type { Vectors } from '../../kernel/dense-block.js';
import { TopK } from '../../structures/top-k.js';
import type { Approximation } from '../approximation.js';
import type { ImpactIndex } from '../cosine/impact-index.js';
import { cosineApproximation, ImpactSearch } from '../cosine/impact-search.js';
import { rounded, type Criteria } from '../similarity.js';
import { buildCells, probeCells, type Cells } from './cells.js';
import { basisOf } from './options.js';
import { mixOf } from './similarity.js';

interface MeaningIndex {
  cells: Cells | undefined;
  postings: ImpactIndex | undefined;
}

/** The cosine of two related texts' embeddings lies about this far above that of their words. */
const GAP = 0.4;
/** In a mix, the cells propose so many for each query: beside its `k` nearest, or where it wants all matches. */
const SHORTLIST = { nearest: 40, matches: 256 };

/** A pair that scores `floor` reaches one of these two cosines. Where the words alone decide, the other is 1. */
function floorsOf(criteria: Criteria, floor: number): { embedded: number; words: number } {
  const { wordWeight } = basisOf(criteria);
  const rest = 1 - wordWeight;
  const alone = (floor - rest) / wordWeight;
  const words = Math.max(floor - GAP * rest, 0);
  // A hair's breadth, so that rounding does not call for cells.
  if (alone >= words - 1e-9) return { embedded: 1, words: alone };
  return { embedded: (floor - wordWeight * words) / rest, words };
}

export const meaningApproximation: Approximation<MeaningIndex> = {
  defaultFrom: 50_000,

  async index(pool, sets, records, criteria) {
    const hasWords = basisOf(criteria).wordWeight > 0;
    const hasCells = !hasWords || floorsOf(criteria, criteria.threshold).embedded < 1;
    return {
      cells: hasCells ? await buildCells(pool, sets, records) : undefined,
      postings: hasWords ? await cosineApproximation.index(pool, sets, records, criteria) : undefined,
    };
  },

  similarity(kernel, sets, criteria) {
    const products = kernel.pairProducts(sets as Vectors);
    return mixOf((x, y) => products.embedded(x, y), { score: (x, y) => rounded(products.words(x, y)) }, criteria);
  },

  *propose(kernel, sets, { cells, postings }, criteria, collector) {
    if (!postings) {
      yield* probeCells(kernel, sets, cells!, collector);
      return;
    }
    const { queries, k } = collector;
    // A full score is quick only for one query after another, so what the cells propose has to wait.
    const shortlists = Array.from(queries, () => new TopK(k > 0 ? k + SHORTLIST.nearest : SHORTLIST.matches));
    const least = floorsOf(criteria, criteria.threshold);
    if (cells) {
      yield* probeCells(kernel, sets, cells, {
        queries,
        end: (query) => collector.end(query),
        floor: (query) => Math.max(shortlists[query].floor, least.embedded),
        offer: (query, record, cosine) => shortlists[query].offer(query, record, cosine),
      });
    }
    const search = new ImpactSearch(kernel, sets as Vectors, postings, collector);
    for (let query = 0; query < queries.length; query++) {
      for (const { b } of shortlists[query].drain()) collector.offer(query, b);
      search.propose(query, k > 0 ? least.words : floorsOf(criteria, collector.floor(query)).words);
      if (query % 16 === 0) yield;
    }
  },
};
