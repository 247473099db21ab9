// Two jobs side by side, as the suites with one rival report them.

import { count, megabytes, seconds, times } from './figures.js';
import type { Measurement } from './measure.js';
import type { Target } from './suite.js';

export function costs(results: Measurement[]): Record<string, string>[] {
  return results.map((result) => ({
    job: result.name,
    time: seconds(result.seconds),
    memory: megabytes(result.peakBytes),
    'result rows': count(result.rows.length),
  }));
}

export function asFast(least: number, ours: Measurement, theirs: Measurement): Target {
  const ratio = theirs.seconds / ours.seconds;
  return { goal: `at least ${least} times as fast as ${theirs.name}`, measured: times(ratio), met: ratio >= least };
}

export function asLong(most: number, ours: Measurement, base: Measurement): Target {
  const ratio = ours.seconds / base.seconds;
  return { goal: `at most ${most} times as long as ${base.name}`, measured: times(ratio), met: ratio <= most };
}
