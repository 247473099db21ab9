import type { Input } from '../files/given.js';
import { findPairs, findTop } from '../pipeline/pairs.js';
import type { Hooks } from '../runtime/monitor.js';
import { AGAINST, COMMON, TOP } from '../options/catalogue.js';
import type { Given } from '../options/settings.js';
import { PAIR_SHAPE } from '../output/match-rows.js';
import { assertRunsOnSpark } from '../engines/engine.js';
import { createJob } from '../run/run.js';
import { MATCHES } from '../run/plan.js';
import { resultsOf, type Results, type Scores } from '../run/results.js';
import { counting, tableOf } from '../run/rows.js';

const CATALOGUE = { ...COMMON, ...AGAINST, ...TOP };

export type PairsOptions = Given<typeof CATALOGUE> & Hooks;

export interface Pair extends Scores {
  /** The earlier of the two, or the one from the input if there is an `against`. */
  idA: string;
  idB: string;
}

/** Every pair of records that match, in order of position; or with `top`, the best pairs, best first. */
export function pairs(input: Input, options: PairsOptions = {}): Results<Pair> {
  const defaults = options.top === undefined ? MATCHES : { ...MATCHES, threshold: undefined };
  const [job, { top }] = createJob(CATALOGUE, input, options, defaults);
  assertRunsOnSpark(job, { cosine: true });
  return resultsOf(
    job,
    async () => {
      await job.read({ searchFollows: true });
      const { pool, collection, plan, opening } = job;
      const { batches, partsOf } = await job.search(
        top === undefined ? findPairs(pool, collection, plan, opening.scratch) : findTop(pool, collection, plan, top),
      );
      pool.dismiss();
      return tableOf(job, PAIR_SHAPE, counting(job, 'pairs', batches), partsOf);
    },
    (spark, delivery) => spark.list(PAIR_SHAPE, delivery, (rows) => spark.flows.pairs(top, rows), 'pairs'),
  );
}
