import { listing } from '../engines/index.js';
import type { Input } from '../files/given.js';
import { SIMILAR_OPTIONS, type Options } from '../options/lists.js';
import { planCall } from '../run/plan.js';
import { assertOneQuery, QUERY_FLAGS } from '../run/query.js';
import type { Neighbour, Results } from '../run/results.js';
import { NEIGHBOURS } from '../run/search-plan.js';

export type SimilarOptions = Options<typeof SIMILAR_OPTIONS>;

/** The `k` records nearest to a record, to a text, or to each record, best first. */
export function similar(input: Input, options: SimilarOptions): Results<Neighbour> {
  const planned = planCall(SIMILAR_OPTIONS, input, options, NEIGHBOURS);
  const { plan, settings } = planned;
  assertOneQuery(settings, { ...QUERY_FLAGS, all: '--all' });
  const command = settings.all ? 'similar --all' : 'similar';
  return listing(command, planned, (engine, run, parts) => engine.nearest(run, plan, settings, parts));
}
