// The cosine of two embeddings, mixed with the tf-idf cosine, which knows the rare names that a model does not.

import { openModel } from '../../models/index.js';
import { cosine } from '../cosine/index.js';
import type { Embedding, Measure } from '../measure.js';
import { meaningApproximation } from './approximation.js';
import { meaningCandidates } from './candidates.js';
import { EMBED } from './embed.js';
import { ASSIGN } from './k-means.js';
import { loadEmbeddings } from './load.js';
import { basisOf, TITLE_REPEATS } from './options.js';
import { meaningQuery } from './query.js';
import { EMBED_TEXTS, savedRows } from './saved-rows.js';
import { MeaningSearch } from './saved-search.js';
import { meaningOf, withoutWords } from './similarity.js';

export const meaning: Measure<'meaning'> & { embedding: Embedding } = {
  name: 'meaning',
  title: 'meaning',
  compares: 'Meaning',
  shingle: 1,
  threshold: 0.95,
  hasBands: false,
  options: { names: ['model', 'vectors', 'wordWeight'], purpose: 'say what is compared' },
  borrows: cosine,
  tasks: [EMBED, EMBED_TEXTS, ASSIGN],

  embedding: {
    basisOf,
    titleRepeats: TITLE_REPEATS,
    rows: savedRows,
    async open(criteria, monitor) {
      const { model } = basisOf(criteria);
      return model === undefined ? undefined : openModel(model, monitor);
    },
  },

  collapses: (criteria, goal) => basisOf(criteria).wordWeight === 0 || cosine.collapses(criteria, goal),
  strategy: () => 'probe',

  async load(corpus, positions, request) {
    const words = basisOf(request.criteria).wordWeight > 0 ? await cosine.load(corpus, positions, request) : undefined;
    const { sets = withoutWords(positions.length), cost = 0 } = words ?? {};
    const embedded = await loadEmbeddings(corpus, positions, cost);
    return { sets: { ...sets, ...embedded }, cost: cost + embedded.embeddings.values.byteLength };
  },

  async sample(corpus, positions, criteria) {
    const hasWords = basisOf(criteria).wordWeight > 0;
    const sets = hasWords ? await cosine.sample(corpus, positions, criteria) : withoutWords(positions.length);
    return { ...sets, ...(await loadEmbeddings(corpus, positions)) };
  },

  similarity: meaningOf,
  candidates: meaningCandidates,
  query: meaningQuery,
  approximation: meaningApproximation,
  saved: { bytesPerRecord: 2 * cosine.saved!.bytesPerRecord, open: () => new MeaningSearch() },
};
