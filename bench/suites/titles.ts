import { cachedTitles } from '../derived/titles.js';
import { count, megabytes } from '../figures.js';
import { howOften, measure } from '../measure.js';
import { preparePeers } from '../peers.js';
import { asFast, costs } from '../race.js';
import type { Suite } from '../suite.js';
import { twinsift } from '../twinsift.js';

const MIN_SPEED_UP = 8;

export const titles: Suite = {
  title: 'Millions of titles, beside other tools',
  async run({ size = 5_000_000, runs, seed, peers: names }) {
    const { jobs, platform } = preparePeers(names);
    const { path, bytes } = await cachedTitles(size, seed);
    const [ours, ...theirs] = await measure([twinsift('pairs', path), ...jobs(path)], runs);
    theirs.sort((a, b) => a.seconds - b.seconds);
    return {
      setup: `${count(size)} titles of ten words (${megabytes(bytes)}), ${howOften([ours, ...theirs])}. The peers run on ${platform}.`,
      table: costs([ours, ...theirs]),
      targets: [asFast(MIN_SPEED_UP, ours, theirs[0])],
    };
  },
};
