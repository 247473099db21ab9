// Shared features, over those of the `--against` record. It finds the long document that quotes a short test question.

import type { Lookup, Measure } from '../measure.js';
import { overlapMeasure } from '../overlap/index.js';
import { hold } from './hold.js';
import { SCAN_AGAINST } from './scan.js';

export const coverage: Measure<'coverage'> & { lookup: Lookup } = {
  ...overlapMeasure(() => 'later'),
  name: 'coverage',
  title: 'coverage',
  compares: 'Quotation',
  shingle: 5,
  hasBands: false,
  tasks: [SCAN_AGAINST],
  collapses: () => false,
  strategy: () => 'all pairs',
  lookup: { hold, scan: SCAN_AGAINST },
};
