import { preparePeers } from '../peers.js';
import { asFast, duel } from '../race.js';
import type { Suite } from '../suite.js';
import { twinsift } from '../twinsift.js';

const MIN_SPEED_UP = 4;

export const nearest: Suite = {
  title: 'The ten nearest of every record',
  run(settings) {
    const { jobs, platform } = preparePeers(['topn']);
    return duel(
      { size: 20_000, ...settings },
      {
        jobs: (path) => [twinsift('similar --all -k 10', path), ...jobs(path)],
        target: (ours, theirs) => asFast(MIN_SPEED_UP, ours, theirs),
        platform,
      },
    );
  },
};
