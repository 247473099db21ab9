import { cachedCorpus } from '../corpus-cache.js';
import { count, medianOf, megabytes, seconds, times } from '../figures.js';
import { measure } from '../measure.js';
import { preparePeers } from '../peers.js';
import type { Suite } from '../suite.js';
import { twinsift } from '../twinsift.js';

const MIN_SPEED_UP = 5;

export const peers: Suite = {
  title: 'Pairs, beside other tools',
  async run({ size = 100_000, runs, seed, peers: names }) {
    const { jobs, platform } = preparePeers(names);
    const { path, bytes } = await cachedCorpus({ kind: 'questions', size, seed });
    const [ours, ...theirs] = await measure([twinsift('pairs', path), ...jobs(path)], runs);
    theirs.sort((a, b) => a.seconds - b.seconds);
    const speedUp = theirs[0].seconds / ours.seconds;
    return {
      setup: `${count(size)} questions (${megabytes(bytes)}), ${medianOf(runs)}. The peers run on ${platform}.`,
      table: [ours, ...theirs].map((tool) => ({
        tool: tool.name,
        time: seconds(tool.seconds),
        "time / twinsift's": times(tool.seconds / ours.seconds),
        memory: megabytes(tool.peakBytes),
        pairs: count(tool.rows.length),
      })),
      targets: [
        {
          goal: `at least ${MIN_SPEED_UP} times as fast as the fastest peer`,
          measured: `${times(speedUp)} (${theirs[0].name})`,
          met: speedUp >= MIN_SPEED_UP,
        },
      ],
    };
  },
};
