import { megabytes, seconds } from './figures.js';
import { runJob, type Job, type Run } from './job.js';

/** The median time and memory of a job, with the results of its first run. */
export interface Measurement extends Run {
  name: string;
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

function summarise({ name }: Job, runs: Run[]): Measurement {
  const peaks = runs.flatMap((run) => run.peakBytes ?? []);
  return {
    name,
    seconds: median(runs.map((run) => run.seconds)),
    peakBytes: peaks.length > 0 ? median(peaks) : undefined,
    rows: runs[0].rows,
  };
}

/** Runs the jobs in turn, round after round, so that a slow spell of the machine falls on all of them. */
export async function measure(jobs: Job[], rounds: number): Promise<Measurement[]> {
  const runs = jobs.map((): Run[] => []);
  for (let round = 1; round <= rounds; round++) {
    for (const [i, job] of jobs.entries()) {
      const run = await runJob(job);
      console.error(`  run ${round} of ${rounds}, ${job.name}: ${seconds(run.seconds)}, ${megabytes(run.peakBytes)}`);
      runs[i].push(run);
    }
  }
  return jobs.map((job, i) => summarise(job, runs[i]));
}
