// (1 - W) × the cosine of two embeddings + W × the tf-idf cosine.

import { cosineBetween } from '../../structures/embeddings.js';
import { SLACK, type FeatureSets } from '../../structures/feature-sets.js';
import { cosineOf } from '../cosine/similarity.js';
import { rounded, type Criteria, type Similarity } from '../similarity.js';
import { basisOf } from './options.js';

export function meaningOf(sets: FeatureSets, criteria: Criteria): Similarity {
  return mixOf((x, y) => cosineBetween(sets.embeddings!, x, y), cosineOf(sets), criteria);
}

export function mixOf(embeddedOf: (x: number, y: number) => number, words: Similarity, criteria: Criteria): Similarity {
  const { wordWeight } = basisOf(criteria);
  return {
    score(x, y, floor) {
      const embedded = (1 - wordWeight) * embeddedOf(x, y);
      if (wordWeight === 0) return rounded(embedded);
      const needed = floor > 0 ? Math.max((floor - embedded) / wordWeight - SLACK, 0) : 0;
      return needed > 1 ? 0 : rounded(embedded + wordWeight * words.score(x, y, needed));
    },
  };
}

/** The sets of records whose words do not count. */
export function withoutWords(count: number): FeatureSets {
  return {
    offsets: new Int32Array(count + 1),
    items: new Int32Array(),
    weights: new Float64Array(),
    parts: 1,
    vocabulary: 1,
  };
}
