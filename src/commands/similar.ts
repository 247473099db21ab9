import { listing } from '../engines/index.js';
import type { Input } from '../files/given.js';
import { ALL, COMMON, QUERY } from '../options/catalogue.js';
import type { Given } from '../options/settings.js';
import { planCall } from '../run/plan.js';
import { assertOneQuery } from '../run/query.js';
import type { Neighbour, Results } from '../run/results.js';
import { NEIGHBOURS } from '../run/search-plan.js';
import type { Hooks } from '../runtime/monitor.js';

const CATALOGUE = { ...COMMON, ...QUERY, ...ALL };

export type SimilarOptions = Given<typeof CATALOGUE> & Hooks;

/** The `k` records nearest to a record, to a text, or to each record, best first. */
export function similar(input: Input, options: SimilarOptions): Results<Neighbour> {
  const planned = planCall(CATALOGUE, input, options, NEIGHBOURS);
  const { plan, settings } = planned;
  assertOneQuery(settings, {
    queryId: '--query-id',
    queryText: '--query-text',
    queryFile: '--query-file',
    all: '--all',
  });
  const command = settings.all ? 'similar --all' : 'similar';
  return listing(command, planned, (engine, run, parts) => engine.nearest(run, plan, settings, parts));
}
