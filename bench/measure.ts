import { medianOf, megabytes, seconds } from './figures.js';
import { runJob, type Job, type Run } from './job.js';

/** The median time and memory of a job, with the results of its first run. */
export interface Measurement extends Run {
  name: string;
  runs: Run[];
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

function summarise({ name }: Job, runs: Run[]): Measurement {
  const peaks = runs.flatMap((run) => run.peakBytes ?? []);
  return {
    ...runs[0],
    name,
    runs,
    seconds: median(runs.map((run) => run.seconds)),
    peakBytes: peaks.length > 0 ? median(peaks) : undefined,
  };
}

/** Runs the jobs in turn, round after round, so that a slow spell of the machine falls on all of them. */
export async function measure(jobs: Job[], rounds: number): Promise<Measurement[]> {
  const runs = jobs.map((): Run[] => []);
  for (let round = 1; round <= rounds; round++) {
    for (const [i, job] of jobs.entries()) {
      if (round > 1 && runs[i][0].seconds > (job.onceIfOver ?? Infinity)) continue;
      const run = await runJob(job);
      console.error(`  run ${round} of ${rounds}, ${job.name}: ${seconds(run.seconds)}, ${megabytes(run.peakBytes)}`);
      runs[i].push(run);
    }
  }
  return jobs.map((job, i) => summarise(job, runs[i]));
}

/** For a job that times its own steps and prints `step,figure` rows: the median figure of each step. */
export function stepsOf({ runs }: Measurement): Record<string, number> {
  const figures: Record<string, number[]> = {};
  for (const [step, figure] of runs.flatMap(({ rows }) => rows.map((row) => row.split(',')))) {
    (figures[step] ??= []).push(Number(figure));
  }
  return Object.fromEntries(Object.entries(figures).map(([step, values]) => [step, median(values)]));
}

/** Such as "medians of 3 runs, but one run of datasketch". */
export function howOften(results: Measurement[]): string {
  const most = Math.max(...results.map(({ runs }) => runs.length));
  const slow = results.filter(({ runs }) => runs.length < most).map(({ name }) => name);
  return medianOf(most) + (slow.length > 0 ? `, but one run of ${new Intl.ListFormat('en-GB').format(slow)}` : '');
}

/** The share of one job's result rows that another has too. */
export function shareOf(expected: Run, found: Run): number {
  const rows = new Set(found.rows);
  return expected.rows.filter((row) => rows.has(row)).length / expected.rows.length;
}
