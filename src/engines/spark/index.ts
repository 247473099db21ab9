// The Spark engine: the stages run on executors, and this process gives the orders.

import type { Table } from '../../formats/table.js';
import {
  bucketColumns,
  GROUP_SHAPE,
  matchColumns,
  NEIGHBOUR_SHAPE,
  PAIR_SHAPE,
  type RowShape,
} from '../../output/match-rows.js';
import { layoutOf, type Plan } from '../../run/plan.js';
import { outsideQuery } from '../../run/query.js';
import type { Parts } from '../../run/results.js';
import type { Run } from '../../run/run.js';
import type { Engine } from '../engine.js';
import { layOut, startApplication, summarise, type Application } from './application.js';
import type { Done } from './cluster.js';
import { dedupOnSpark } from './dedup.js';
import type { Delivered, RowDelivery } from './deliver.js';
import { sumOf, type Flows } from './flows.js';
import { claim, collect } from './parts.js';
import type { GroupCounts } from './stages/groups.js';

/** Runs the stages of a command that lists matches. `count` names their number in the summary. */
async function list(
  run: Run,
  plan: Plan,
  application: Application,
  { shape, parts, count }: { shape: RowShape; parts: Parts | undefined; count?: 'pairs' | 'neighbours' },
  flow: (flows: Flows, rows: RowDelivery) => Promise<Done<Delivered> & { grouped?: GroupCounts[] }>,
): Promise<Table | undefined> {
  const layout = layoutOf(plan, application.shown, shape);
  const rows: RowDelivery = { delivery: parts ?? { to: 'caller' }, columns: matchColumns(layout) };
  const flows = await layOut(application, layout);
  const done = await flow(flows, rows);
  summarise(run.summary, flows, done.grouped);
  if (count) run.summary[count] = sumOf(done.results, ({ rows }) => rows);
  return collect(run, application.cluster, rows, done);
}

export const spark: Engine = {
  claim,

  async pairs(run, plan, top, parts) {
    const application = await startApplication(run, plan, [parts]);
    return list(run, plan, application, { shape: PAIR_SHAPE, parts, count: 'pairs' }, (flows, rows) =>
      flows.pairs(top, rows),
    );
  },

  async groups(run, plan, link, parts) {
    const application = await startApplication(run, plan, [parts]);
    return list(run, plan, application, { shape: GROUP_SHAPE, parts }, (flows, rows) => flows.groups(link, rows));
  },

  async nearest(run, plan, query, parts) {
    const application = await startApplication(run, plan, [parts]);
    const outside = await outsideQuery(run, application, query);
    return list(run, plan, application, { shape: NEIGHBOUR_SHAPE, parts, count: 'neighbours' }, (flows, rows) =>
      flows.nearest(query.queryId ?? outside!, query.k, rows),
    );
  },

  async buckets(run, plan, parts) {
    const application = await startApplication(run, plan, [parts]);
    const rows: RowDelivery = { delivery: parts ?? { to: 'caller' }, columns: bucketColumns(application.shown) };
    const flows = await layOut(application, layoutOf(plan, application.shown, { ids: [], shown: [] }));
    const done = await flows.buckets(rows);
    summarise(run.summary, flows);
    run.summary.buckets = done.buckets;
    return collect(run, application.cluster, rows, done);
  },

  dedup: dedupOnSpark,
};
