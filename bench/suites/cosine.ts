import { asLong, duel } from '../race.js';
import type { Suite } from '../suite.js';
import { twinsift } from '../twinsift.js';

const MAX_SLOWDOWN = 6;

export const cosine: Suite = {
  title: 'The exact cosine join',
  run: (settings) =>
    duel(
      { size: 100_000, ...settings },
      {
        jobs: (path) => [twinsift('pairs --measure cosine -t 0.8', path), twinsift('pairs', path)],
        target: (ours, base) => asLong(MAX_SLOWDOWN, ours, base),
      },
    ),
};
