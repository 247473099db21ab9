import { asLong, duel } from '../race.js';
import type { Suite } from '../suite.js';
import { twinsift } from '../twinsift.js';

const MAX_SLOWDOWN = 1.4;

export const dedup: Suite = {
  title: 'Writing a copy without the duplicates',
  run: (settings) =>
    duel(
      { size: 400_000, ...settings },
      {
        jobs: (path) => [twinsift('dedup', path), twinsift('pairs', path)],
        target: (ours, base) => asLong(MAX_SLOWDOWN, ours, base),
      },
    ),
};
