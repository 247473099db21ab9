import { cachedCorpus } from '../corpus-cache.js';
import { count, medianOf, megabytes } from '../figures.js';
import { measure } from '../measure.js';
import { preparePeers } from '../peers.js';
import { asFast, costs } from '../race.js';
import type { Suite } from '../suite.js';
import { twinsift } from '../twinsift.js';

const SPEED_UPS = [2, 4];

export const nearest: Suite = {
  title: 'The ten nearest of every record',
  async run({ size = 20_000, runs, seed }) {
    const { jobs, platform } = preparePeers(['topn']);
    const { path, bytes } = await cachedCorpus({ kind: 'questions', size, seed });
    const [ours, theirs] = await measure([twinsift('similar --all -k 10', path), ...jobs(path)], runs);
    return {
      setup: `${count(size)} questions (${megabytes(bytes)}), ${medianOf(runs)}. The peer runs on ${platform}.`,
      table: costs([ours, theirs]),
      targets: SPEED_UPS.map((least) => asFast(least, ours, theirs)),
    };
  },
};
