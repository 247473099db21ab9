import { cachedTestSet } from '../derived/test-set.js';
import { count, megabytes } from '../figures.js';
import { howOften, measure } from '../measure.js';
import { asLong, costs, within } from '../race.js';
import type { Suite } from '../suite.js';
import { textsOf } from '../texts.js';
import { twinsift } from '../twinsift.js';

const TEST_SET = 10_000;
const MAX_SLOWDOWN = 1.3;
/** On this many times the input, the memory may be so much larger. */
const LARGER = 4;
const MAX_GROWTH = 1.1;

export const leaks: Suite = {
  title: 'Looking for a test set in training data',
  async run({ size = 100_000, ...settings }) {
    const texts = await textsOf({ ...settings, size: LARGER * size });
    const smaller = Math.floor(texts.size / LARGER);
    const [corpus, large] = [await texts.first(smaller), await texts.first(texts.size)];
    const testSet = await cachedTestSet(corpus.path, TEST_SET, settings.seed);
    const covering = (command: string, path: string, remark = '') => {
      const job = twinsift(`${command} --measure coverage`, path);
      return { ...job, name: job.name + remark, command: [...job.command, '--against', testSet.path] };
    };
    const jobs = [
      twinsift('pairs', corpus.path),
      covering('pairs', corpus.path),
      covering('dedup', corpus.path),
      covering('dedup', large.path, `, on ${count(texts.size)}`),
    ];
    const results = await measure(jobs, settings.runs);
    const [base, listed, removed, removedOfMore] = results;
    const flat = `${LARGER} times the input in at most ${MAX_GROWTH} times the memory`;
    return {
      setup: `${count(smaller)} ${texts.noun} (${megabytes(corpus.bytes)}) against ${count(TEST_SET)} short ones, ${howOften(results)}.`,
      table: costs(results),
      targets: [
        asLong(MAX_SLOWDOWN, listed, base),
        asLong(MAX_SLOWDOWN, removed, base),
        within(MAX_GROWTH * (removed.peakBytes ?? 0), flat, removedOfMore),
      ],
    };
  },
};
