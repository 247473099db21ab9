import { listing } from '../engines/index.js';
import { UsageError } from '../errors.js';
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
  if (settings.within && (settings.queryText ?? settings.queryFile) !== undefined)
    throw new UsageError(
      'a text from outside has no columns, so it can agree with no record in those of --within.\nPass --where COLUMN=VALUE instead, or look for a record with --query-id.',
    );
  const command = settings.all ? 'similar --all' : 'similar';
  return listing(command, planned, (engine, run, parts) => engine.nearest(run, plan, settings, parts));
}
