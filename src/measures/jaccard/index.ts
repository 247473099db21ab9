// Shared features, over all features of the two.

import type { Measure } from '../measure.js';
import { overlapMeasure } from '../overlap/index.js';
import { COUNT_SINGLETONS, FIND_OCCURRENCES, singletonFilter } from './singleton-filter.js';

export const jaccard: Measure<'jaccard'> = {
  ...overlapMeasure(() => 'union'),
  name: 'jaccard',
  title: 'Jaccard',
  compares: 'Wording',
  hasBands: true,
  tasks: [FIND_OCCURRENCES, COUNT_SINGLETONS],
  collapses: () => true,
  strategy: (threshold) => (threshold >= 0.5 ? 'short prefixes' : 'prefixes'),
  filter: singletonFilter,
  // A match shares t of each set, and 2t / (1 + t) of their mean size, which is no less than the geometric mean.
  matchBounds: (t) => ({ each: t, cosine: (2 * t) / (1 + t) }),
};
