import { count, megabytes, seconds } from '../figures.js';
import type { Job } from '../job.js';
import { howOften, measure, type Measurement } from '../measure.js';
import { preparePeers, type Peers } from '../peers.js';
import { asFast, asLong, cost, duel, sameResults } from '../race.js';
import type { Suite } from '../suite.js';
import { textsOf } from '../texts.js';
import { twinsift } from '../twinsift.js';

const LARGE = 500_000;
/** The smaller corpus is this share of the larger. The difference in time leaves Spark's start out. */
const SMALL_SHARE = 1 / 5;
const MOST_ADDED = 6;

/** MLlib's join is close to quadratic, so the corpus is one on which it ends in minutes. */
const FOR_MLLIB = 20_000;
const SPEED_UP = 3;

function onSpark({ sparkEnv }: Peers, path: string): Job {
  return { ...twinsift('pairs --engine spark --master local[*]', path), name: 'Spark', env: sparkEnv };
}

export const spark: Suite = {
  title: 'On Spark, beside the local engine',
  async run(settings) {
    const peers = preparePeers(['mllib']);
    const texts = await textsOf({ size: LARGE, ...settings });
    const sizes = [Math.ceil(SMALL_SHARE * texts.size), texts.size];
    const files = [await texts.first(sizes[0]), await texts.first(sizes[1])];
    const jobs = files.flatMap(({ path }) => [{ ...twinsift('pairs', path), name: 'local' }, onSpark(peers, path)]);
    const results = await measure(jobs, settings.runs);
    const [localSmall, sparkSmall, localLarge, sparkLarge] = results;

    const added = (name: string, small: Measurement, large: Measurement) => ({
      name,
      seconds: large.seconds - small.seconds,
    });
    const addedOnSpark = added(`what ${count(sizes[1] - sizes[0])} more records add on Spark`, sparkSmall, sparkLarge);
    const addedLocally = added('what they add on the local engine', localSmall, localLarge);
    return {
      setup:
        `\`twinsift pairs\` on ${sizes.map(count).join(' and ')} ${texts.noun} ` +
        `(${files.map(({ bytes }) => megabytes(bytes)).join(' and ')}), ${howOften(results)}. Spark has the master local[*].`,
      table: [
        ...results.map((result, i) => ({ engine: result.name, records: count(sizes[i >> 1]), ...cost(result) })),
        { engine: 'local', records: 'the difference', time: seconds(addedLocally.seconds) },
        { engine: 'Spark', records: 'the difference', time: seconds(addedOnSpark.seconds) },
      ],
      targets: [
        asLong(MOST_ADDED, addedOnSpark, addedLocally),
        ...sizes.map((size, i) =>
          sameResults(`the same pairs among ${count(size)} on both engines`, results.slice(2 * i, 2 * i + 2)),
        ),
      ],
    };
  },
};

export const mllib: Suite = {
  title: 'On Spark, beside MLlib',
  async run(settings) {
    const peers = preparePeers(['mllib']);
    const findings = await duel(
      { size: FOR_MLLIB, ...settings },
      {
        jobs: (path) => [{ ...onSpark(peers, path), name: 'twinsift on Spark' }, ...peers.jobs(path)],
        target: (ours, theirs) => asFast(SPEED_UP, ours, theirs),
        platform: peers.platform,
      },
    );
    return { ...findings, setup: `${findings.setup} Both have the master local[*], and are timed from start to end.` };
  },
};
