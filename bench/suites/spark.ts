import { cachedCorpus } from '../corpus-cache.js';
import { count, megabytes } from '../figures.js';
import { howOften, measure } from '../measure.js';
import { preparePeers } from '../peers.js';
import { asFast, costs } from '../race.js';
import type { Suite } from '../suite.js';
import { twinsift } from '../twinsift.js';

/** MLlib's join is close to quadratic, so the corpus is one on which it ends in minutes. */
const SIZE = 20_000;
const SPEED_UP = 3;

export const spark: Suite = {
  title: 'On Spark, beside MLlib',
  async run({ size = SIZE, runs, seed }) {
    const { jobs, platform, sparkEnv } = preparePeers(['mllib']);
    const { path, bytes } = await cachedCorpus({ kind: 'questions', size, seed });
    const onSpark = { ...twinsift('pairs --engine spark', path), env: sparkEnv };
    const [ours, theirs] = await measure([onSpark, jobs(path)[0]], runs);
    return {
      setup:
        `${count(size)} questions (${megabytes(bytes)}), ${howOften([ours, theirs])}. Both have the master local[*], and ` +
        `their times include Spark's start. The peer runs on ${platform}.`,
      table: costs([ours, theirs]),
      targets: [asFast(SPEED_UP, ours, theirs)],
    };
  },
};
