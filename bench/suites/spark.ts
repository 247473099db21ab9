import { cachedCorpus } from '../corpus-cache.js';
import { count, megabytes } from '../figures.js';
import { howOften, measure } from '../measure.js';
import { preparePeers } from '../peers.js';
import { asFast, costs } from '../race.js';
import type { Suite } from '../suite.js';
import { twinsift } from '../twinsift.js';

/** MLlib's join is close to quadratic, so the target grows with the corpus. */
const speedUpAt = (size: number): number => (size >= 500_000 ? 8 : 3);
/** It could take hours, and is stopped when it is this much slower than the target asks. */
const PATIENCE = 1.25;

export const spark: Suite = {
  title: 'On Spark, beside MLlib',
  async run({ size = 100_000, runs, seed }) {
    const { jobs, platform, sparkEnv } = preparePeers(['mllib']);
    const { path, bytes } = await cachedCorpus({ kind: 'questions', size, seed });
    const onSpark = { ...twinsift('pairs --engine spark', path), env: sparkEnv };
    const [ours] = await measure([onSpark], runs);
    const limit = PATIENCE * speedUpAt(size) * ours.seconds;
    const [theirs] = await measure([{ ...jobs(path)[0], limit }], runs);
    return {
      setup:
        `${count(size)} questions (${megabytes(bytes)}), ${howOften([ours, theirs])}. Both have the master local[*], and ` +
        `their times include Spark's start. The peer runs on ${platform}, and is stopped at ${PATIENCE} times the time that meets the target.`,
      table: costs([ours, theirs]),
      targets: [asFast(speedUpAt(size), ours, theirs)],
    };
  },
};
