// Shared features, over those of the smaller record. In groups, over those of the record that would be removed.

import type { Measure } from '../measure.js';
import { overlapMeasure } from '../overlap/index.js';

export const containment: Measure<'containment'> = {
  ...overlapMeasure(({ directed }) => (directed ? 'first' : 'smaller')),
  name: 'containment',
  title: 'containment',
  compares: 'Excerpt',
  hasBands: false,
  // A later copy may lie within a record that its original came before.
  collapses: (_, goal) => goal !== 'connected',
  strategy: () => 'prefixes',
};
