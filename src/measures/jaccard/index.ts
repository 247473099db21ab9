// Shared features, over all features of the two.

import type { Measure } from '../measure.js';
import { overlapMeasure } from '../overlap/index.js';
import { FIND_OCCURRENCES, singletonFilter } from './singleton-filter.js';

export const jaccard: Measure<'jaccard'> = {
  ...overlapMeasure(() => 'union'),
  name: 'jaccard',
  title: 'Jaccard',
  compares: 'Wording',
  hasBands: true,
  tasks: [FIND_OCCURRENCES],
  collapses: () => true,
  strategy: (threshold) => (threshold >= 0.5 ? 'short prefixes' : 'prefixes'),
  filter: singletonFilter,
};
