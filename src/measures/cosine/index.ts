// The cosine of tf × idf vectors. A score depends on the whole collection, through the document frequencies.

import type { Vectors } from '../../kernel/dense-block.js';
import { batchesOf } from '../../records/batches.js';
import { countFrequencies } from '../../records/frequencies.js';
import { loadUncounted } from '../../records/load.js';
import { loadMatrix, matrixCost, requireMatrix } from '../../records/matrix.js';
import { concatenateArrays, sharedArray } from '../../structures/arrays.js';
import { concatenateScopes } from '../../structures/scopes.js';
import { concatenateRows } from '../../structures/sparse-rows.js';
import type { Measure } from '../measure.js';
import { boundedCandidates } from './bounds.js';
import { cosineApproximation } from './impact-search.js';
import { InvertedIndex } from './inverted-index.js';
import { loadLean } from './lean-load.js';
import { restoreBatch, storeBatches } from './query.js';
import { cosineOf } from './similarity.js';
import { batchIdfs, idfsOf, weigh, weightingOf } from './weights.js';

/** Below this threshold a prefix is most of a text, and probing is far cheaper than prefix filtering. */
const PROBE_BELOW = 0.6;
/** Counting the terms of this many records is worth starting a thread. */
const RECORDS_PER_THREAD = 10_000;

export const cosine: Measure<'cosine'> = {
  name: 'cosine',
  title: 'cosine',
  compares: 'Topic',
  shingle: 1,
  hasBands: false,
  options: { names: ['tf', 'idf'], purpose: 'weigh terms' },

  // Spark's idf is 0 for a term that all records have, so copies may score 0.
  collapses: (criteria) => weightingOf(criteria).idf !== 'spark',

  strategy(threshold, goal) {
    if (goal === 'pairs' && threshold < PROBE_BELOW) return 'probe';
    // With no threshold to filter by, common terms would bring each pair together many times over.
    return threshold === 0 ? 'all pairs' : 'prefixes';
  },

  async load(corpus, positions, { criteria, copies, isLean }) {
    if (isLean) return loadLean(corpus, positions, { criteria, copies });
    const cost = await matrixCost(corpus, positions);
    requireMatrix(corpus.pool, cost);
    const { sets, counts, frequencies, partCounts } = await loadMatrix(corpus, positions, { copies, withCounts: true });
    const weighting = weightingOf(criteria);
    const idfs = idfsOf(frequencies, partCounts, weighting);
    const weights = weigh(sets, counts, idfs, weighting, sharedArray(Float64Array, counts.length));
    return { sets: { ...sets, weights }, cost };
  },

  async sample(corpus, positions, criteria) {
    const { pool, collection } = corpus;
    pool.grow(collection.count / RECORDS_PER_THREAD);
    const frequencies = await countFrequencies(corpus);
    const batches = [...batchesOf(collection, positions)].map((records) => {
      const batch = loadUncounted(pool.context, records);
      const numbers = frequencies.add(batch);
      return { ...batch, items: batch.items.map((item) => numbers[item]) };
    });
    const sets = concatenateRows(batches);
    const counts = concatenateArrays(
      Int32Array,
      batches.map((batch) => batch.counts),
    );
    const weighting = weightingOf(criteria);
    const idfs = idfsOf(frequencies.terms.frequencies(), frequencies.partCounts, weighting);
    const weights = weigh(sets, counts, idfs, weighting);
    return {
      ...sets,
      weights,
      scopes: concatenateScopes(batches),
      parts: idfs.length,
      vocabulary: frequencies.terms.size,
    };
  },

  similarity: cosineOf,
  matchBounds: (t) => ({ each: t * t, cosine: t }),
  candidates: (kernel, sets, _, k, step) => boundedCandidates(kernel.denseBlock(sets as Vectors), sets, k, step),
  query: { prepare: storeBatches, load: restoreBatch },
  approximation: cosineApproximation,

  vectors(frequencies, criteria) {
    const weighting = weightingOf(criteria);
    const idfs = idfsOf(frequencies.terms.frequencies(), frequencies.partCounts, weighting);
    return (batch) => weigh(batch, batch.counts, batchIdfs(frequencies.add(batch), idfs), weighting);
  },

  saved: { bytesPerRecord: 72, open: () => new InvertedIndex() },
};
