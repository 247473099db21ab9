import { join } from 'node:path';
import { cachedCorpus } from '../corpus-cache.js';
import { records } from '../corpus/records.js';
import { count, medianOf, megabytes, seconds, times } from '../figures.js';
import { runJob, type Job } from '../job.js';
import { median } from '../measure.js';
import { BENCH } from '../paths.js';
import { preparePeers } from '../peers.js';
import type { Suite } from '../suite.js';

/** Half are timed, and half warm up. */
const QUERIES = 1000;

const milliseconds = (value: number): string => `${(value * 1000).toFixed(2)} ms`;

/** Each job times its own steps. Returns the median of each step, by job. */
async function figuresOf(jobs: Job[], rounds: number): Promise<Record<string, number>[]> {
  const all = jobs.map((): Record<string, number[]> => ({}));
  for (let round = 1; round <= rounds; round++) {
    for (const [i, job] of jobs.entries()) {
      console.error(`  run ${round} of ${rounds}, ${job.name}`);
      const { rows, peakBytes } = await runJob(job);
      for (const [step, figure] of rows.map((row) => row.split(','))) (all[i][step] ??= []).push(Number(figure));
      if (peakBytes !== undefined) (all[i].memory ??= []).push(peakBytes);
    }
  }
  return all.map((steps) => Object.fromEntries(Object.entries(steps).map(([step, values]) => [step, median(values)])));
}

export const savedIndex: Suite = {
  title: 'A saved index, beside two in memory',
  async run({ size = 100_000, runs, seed }) {
    const { jobs, platform } = preparePeers(['lsh_index', 'tfidf_index']);
    const { path, bytes } = await cachedCorpus({ kind: 'questions', size, seed });
    const ids = [...records({ kind: 'questions', size: Math.min(size, QUERIES), seed })].map(({ Id }) => String(Id));
    const own = { name: 'twinsift', command: [process.execPath, join(BENCH, 'index-steps.js'), path, ...ids] };
    const peers = jobs(path);
    const [ours, ...theirs] = await figuresOf([own, ...peers], runs);

    const races = [
      { title: 'building', step: 'build', peer: 0, show: seconds },
      { title: 'a near-duplicate query', step: 'jaccard', peer: 0, show: milliseconds },
      { title: 'a warm top-10 cosine query', step: 'cosine', peer: 1, show: milliseconds },
    ];
    const alone = (step: string, twinsift: string): Record<string, string> => ({
      step,
      twinsift,
      peer: '',
      'its time': '',
    });
    return {
      setup:
        `${count(size)} questions (${megabytes(bytes)}), ${medianOf(runs)}, timed inside each process. ` +
        `The peers run on ${platform}, and get their queries without markup.`,
      table: [
        ...races.map(({ title, step, peer, show }) => ({
          step: title,
          twinsift: show(ours[step]),
          peer: peers[peer].name,
          'its time': show(theirs[peer][step]),
        })),
        alone('the first cosine query', seconds(ours.load)),
        alone('the first cosine query after a write', milliseconds(ours.reweigh)),
        alone('size of the file', megabytes(ours.bytes)),
        alone('peak memory', megabytes(ours.memory)),
      ],
      targets: races.map(({ title, step, peer }) => ({
        goal: `${title} takes no longer than with ${peers[peer].name}`,
        measured: times(ours[step] / theirs[peer][step]),
        met: ours[step] <= theirs[peer][step],
      })),
    };
  },
};
