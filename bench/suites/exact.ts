import { preparePeers } from '../peers.js';
import { asFast, duel } from '../race.js';
import type { Suite } from '../suite.js';
import { twinsift } from '../twinsift.js';

const MIN_SPEED_UP = 30;

export const exact: Suite = {
  title: 'The exact Jaccard join',
  run(settings) {
    const { jobs, platform } = preparePeers(['exact']);
    return duel(
      { size: 20_000, ...settings },
      {
        jobs: (path) => [twinsift('pairs --method exact', path), ...jobs(path)],
        target: (ours, theirs) => asFast(MIN_SPEED_UP, ours, theirs),
        platform,
      },
    );
  },
};
