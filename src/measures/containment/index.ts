// Shared features, over those of the smaller record. Where one record would go, over that one's.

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
