// Jobs side by side: the table of their costs, and the targets that compare them.

import { count, megabytes, seconds, times } from './figures.js';
import type { Job, Run } from './job.js';
import { howOften, measure, type Measurement } from './measure.js';
import type { Findings, Settings, Target } from './suite.js';
import { textsOf } from './texts.js';

export function cost({ seconds: time, peakBytes, rowCount }: Measurement): Record<string, string> {
  return { time: seconds(time), memory: megabytes(peakBytes), 'result rows': count(rowCount) };
}

export function costs(results: Measurement[]): Record<string, string>[] {
  return results.map((result) => ({ job: result.name, ...cost(result) }));
}

type Timed = Pick<Measurement, 'name' | 'seconds'>;

export function asFast(least: number, ours: Timed, theirs: Timed): Target {
  const ratio = theirs.seconds / ours.seconds;
  const goal = `${ours.name} at least ${least} times as fast as ${theirs.name}`;
  return { goal, measured: times(ratio), met: ratio >= least };
}

export function asLong(most: number, ours: Timed, base: Timed): Target {
  const ratio = ours.seconds / base.seconds;
  const goal = `${ours.name} at most ${most} times as long as ${base.name}`;
  return { goal, measured: times(ratio), met: ratio <= most };
}

export function within(most: number, goal: string, { peakBytes }: Run): Target {
  return { goal, measured: megabytes(peakBytes), met: peakBytes === undefined ? undefined : peakBytes <= most };
}

export function sameResults(goal: string, results: Measurement[]): Target {
  const runs = results.flatMap(({ name, runs }) => runs.map(({ digest }) => ({ name, digest })));
  const others = new Set(runs.filter(({ digest }) => digest !== runs[0].digest).map(({ name }) => name));
  return { goal, measured: others.size > 0 ? `others in ${[...others].join(', ')}` : 'the same', met: !others.size };
}

interface Duel {
  /** Ours, then its rival. */
  jobs(corpus: string): Job[];
  target(ours: Measurement, rival: Measurement): Target;
  /** What the rival runs on, if it is a peer. */
  platform?: string;
}

/** Two jobs on the same texts, and one target between them. */
export async function duel(settings: Settings & { size: number }, rules: Duel): Promise<Findings> {
  const texts = await textsOf(settings);
  const { path, bytes } = await texts.first(texts.size);
  const results = await measure(rules.jobs(path), settings.runs);
  return {
    setup:
      `${count(texts.size)} ${texts.noun} (${megabytes(bytes)}), ${howOften(results)}.` +
      (rules.platform ? ` The peer runs on ${rules.platform}.` : ''),
    table: costs(results),
    targets: [rules.target(results[0], results[1])],
  };
}
