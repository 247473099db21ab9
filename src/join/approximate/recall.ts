// The approximate method has no bound on its misses. So each search is held against the exact method on a sample.

import { sampleOf } from '../../records/sample.js';
import type { Searcher } from './searcher.js';

/** The exact method has `expected` results for `sampled` records, and `found` of these are in the answer. */
export interface Recall {
  sampled: number;
  expected: number;
  found: number;
}

/** Every record has neighbours, but few have matches. */
export const SAMPLE_FOR_NEIGHBOURS = 300;
export const SAMPLE_FOR_MATCHES = 1000;

export function drawQueries({ pool }: Searcher, queries: Int32Array, count: number): Int32Array {
  // `--sample` has drawn by the seed itself.
  return sampleOf(queries, { count }, pool.context.setup.seed + 1);
}
