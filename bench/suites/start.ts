import { cachedTitles } from '../derived/titles.js';
import { milliseconds } from '../figures.js';
import { howOften, measure } from '../measure.js';
import type { Suite } from '../suite.js';
import { twinsift } from '../twinsift.js';

const RECORDS = 10;
const MAX_EXTRA_SECONDS = 0.06;

// Runs this short are cheap, and noisy.
const RUNS_FACTOR = 15;

export const start: Suite = {
  title: 'Starting up',
  async run({ runs, seed }) {
    const { path } = await cachedTitles(RECORDS, seed);
    const bare = { name: 'node -e 0', command: [process.execPath, '-e', '0'] };
    const results = await measure([twinsift('pairs', path), bare], runs * RUNS_FACTOR);
    const extra = results[0].seconds - results[1].seconds;
    return {
      setup: `A file of ${RECORDS} one-line records, ${howOften(results)}.`,
      table: results.map(({ name, seconds }) => ({ job: name, time: milliseconds(seconds) })),
      targets: [
        {
          goal: `at most ${MAX_EXTRA_SECONDS * 1000} ms more than ${bare.name}`,
          measured: milliseconds(extra),
          met: extra <= MAX_EXTRA_SECONDS,
        },
      ],
    };
  },
};
