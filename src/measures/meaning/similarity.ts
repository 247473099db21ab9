// (1 - W) × the cosine of two embeddings + W × the tf-idf cosine.

import { cosinesOf } from '../../structures/embeddings.js';
import { SLACK, type FeatureSets } from '../../structures/feature-sets.js';
import { cosineOf } from '../cosine/similarity.js';
import { rounded, type Criteria, type Similarity } from '../similarity.js';
import { basisOf } from './options.js';

export function meaningOf(sets: FeatureSets, criteria: Criteria): Similarity {
  const { wordWeight } = basisOf(criteria);
  const words = cosineOf(sets);
  const cosineBetween = cosinesOf(sets.embeddings!);
  return {
    score(x, y, floor) {
      const embedded = (1 - wordWeight) * cosineBetween(x, y);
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
