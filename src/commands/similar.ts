import type { Input } from '../files/given.js';
import { neighboursOfAll, neighboursOfOne } from '../pipeline/nearest.js';
import type { Hooks } from '../runtime/monitor.js';
import { ALL, COMMON, QUERY } from '../options/catalogue.js';
import type { Given } from '../options/settings.js';
import type { RowShape } from '../output/match-rows.js';
import { notOnSpark } from '../engines/engine.js';
import { createJob } from '../run/run.js';
import { assertOneQuery, outsideQuery, recordQuery } from '../run/query.js';
import { resultsOf, type Results, type Scores } from '../run/results.js';
import { counting, tableOf } from '../run/rows.js';

const CATALOGUE = { ...COMMON, ...QUERY, ...ALL };

export type SimilarOptions = Given<typeof CATALOGUE> & Hooks;

export interface Neighbour extends Scores {
  /** `query` for a text or a file. */
  queryId: string;
  id: string;
}

const SHAPE: RowShape = {
  ids: [
    ['query_id', 'a'],
    ['id', 'b'],
  ],
  shown: [['', 'b']],
};

/** The `k` records nearest to a record, to a text, or to each record, best first. */
export function similar(input: Input, options: SimilarOptions): Results<Neighbour> {
  const [job, settings] = createJob(CATALOGUE, input, options, { measure: 'cosine', threshold: undefined });
  assertOneQuery(settings, {
    queryId: '--query-id',
    queryText: '--query-text',
    queryFile: '--query-file',
    all: '--all',
  });
  const { queryId, k } = settings;
  if (settings.all && settings.engine === 'spark') throw notOnSpark('similar --all');

  return resultsOf(
    job,
    async () => {
      const outside = await outsideQuery(job, settings);
      await job.read({ glance: !settings.all && job.plan.method !== 'lsh' });
      const { pool, collection, plan } = job;
      const query = queryId === undefined ? outside : recordQuery(job, queryId);
      const { batches, partsOf } = await job.search(
        query
          ? neighboursOfOne(pool, collection, job.opening.scratch, plan, k, query)
          : neighboursOfAll(pool, collection, plan, k),
      );
      return tableOf(job, SHAPE, counting(job, 'neighbours', batches), partsOf);
    },
    async (spark, delivery) => {
      const { queryOnSpark } = await import('../engines/spark/query.js');
      const outside = await outsideQuery(job, settings);
      return spark.list(
        SHAPE,
        delivery,
        async (rows) => spark.flows.nearest(await queryOnSpark(spark, queryId, outside), k, rows),
        'neighbours',
      );
    },
  );
}
