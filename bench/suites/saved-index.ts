import { join } from 'node:path';
import { cachedCorpus } from '../corpus-cache.js';
import { records } from '../corpus/records.js';
import { count, megabytes, milliseconds, seconds, times } from '../figures.js';
import { howOften, measure, stepsOf } from '../measure.js';
import { BENCH } from '../paths.js';
import { preparePeers } from '../peers.js';
import type { Suite } from '../suite.js';

/** Half are timed, and half warm up. */
const QUERIES = 1000;

export const savedIndex: Suite = {
  title: 'A saved index, beside two in memory',
  async run({ size = 100_000, runs, seed }) {
    const { jobs, platform } = preparePeers(['lsh_index', 'tfidf_index']);
    const { path, bytes } = await cachedCorpus({ kind: 'questions', size, seed });
    const ids = [...records({ kind: 'questions', size: Math.min(size, QUERIES), seed })].map(({ Id }) => String(Id));
    const own = { name: 'twinsift', command: [process.execPath, join(BENCH, 'index-steps.js'), path, ...ids] };
    const peers = jobs(path);
    const results = await measure([own, ...peers], runs);
    const [ours, ...theirs] = results.map(stepsOf);

    const races = [
      { title: 'building', step: 'build', peer: 0, show: seconds },
      { title: 'a near-duplicate query', step: 'jaccard', peer: 0, show: milliseconds },
      { title: 'a warm top-10 cosine query', step: 'cosine', peer: 1, show: milliseconds },
    ];
    const alone = (step: string, twinsift: string): Record<string, string> => ({ step, twinsift });
    return {
      setup:
        `${count(size)} questions (${megabytes(bytes)}), ${howOften(results)}, timed inside each process. ` +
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
        alone('peak memory', megabytes(results[0].peakBytes)),
      ],
      targets: races.map(({ title, step, peer }) => ({
        goal: `${title} takes no longer than with ${peers[peer].name}`,
        measured: times(ours[step] / theirs[peer][step]),
        met: ours[step] <= theirs[peer][step],
      })),
    };
  },
};
