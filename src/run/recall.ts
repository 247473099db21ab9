// What the summary says of the approximate method.

import type { Findings } from '../pipeline/verify.js';
import { grouped, percent } from '../wording.js';
import type { Run } from './run.js';

/** Below this the user is warned, unless the misses are so few that they may be the sample's bad luck. */
const LOW_RECALL = 0.9;
const FEWEST_MISSES = 3;

/** What the search did counts, whatever was asked for: one query is an exact scan, or ranks a shortlist. */
export function noteRecall({ summary, monitor }: Run, { recall, isShortlisted }: Findings): void {
  if (!recall) {
    if (isShortlisted) Object.assign(summary, { method: 'approximate', recall: undefined });
    else if (summary.method === 'approximate') Object.assign(summary, { method: 'exact', recall: 1 });
    return;
  }
  const { sampled, expected, found } = recall;
  summary.method = 'approximate';
  summary.recall = expected > 0 ? found / expected : undefined;
  summary.recallSample = { records: sampled, expected, found };
  if (found >= LOW_RECALL * expected || expected - found < FEWEST_MISSES) return;
  monitor.warn(
    `the approximate method found only ${percent(found / expected)} of what the exact one does for a sample of ${grouped(sampled)} records. --method exact misses nothing.`,
  );
}
