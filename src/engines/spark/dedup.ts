// `dedup --engine spark`.

import { GZIP } from '../../files/compress.js';
import { formatOf } from '../../formats/index.js';
import type { Table } from '../../formats/table.js';
import { assertMarkable, assertNoClash } from '../../output/marks.js';
import { matchColumns, REMOVAL_SHAPE } from '../../output/match-rows.js';
import { warnOfRemovals } from '../../run/doubtful-removals.js';
import { suggestLookup } from '../../run/leaks.js';
import { layoutOf, type Plan } from '../../run/plan.js';
import type { Run } from '../../run/run.js';
import { warnOfSymbolRemoval } from '../../run/symbol-removals.js';
import type { DedupRequest } from '../engine.js';
import { layOut, startApplication, summarise } from './application.js';
import { feedsOf } from './cluster.js';
import type { RowDelivery } from './deliver.js';
import { sumOf } from './flows.js';
import { arrangeParts } from './kept-folders.js';
import { copyOrders, inputsOf, keptOutputs, tailRoutes } from './kept-orders.js';
import { collect, complete } from './parts.js';
import type { Delivery } from './spec.js';
import { Stream } from './wire.js';

export async function dedupOnSpark(run: Run, plan: Plan, request: DedupRequest): Promise<{ receipts?: Table }> {
  const { kept, marking } = request;
  const { summary } = run;
  const keptParts = kept && 'to' in kept ? kept : undefined;
  const receiptParts = request.receipts === 'returned' ? undefined : request.receipts;
  const delivery: Delivery = keptParts ?? { to: 'caller' };
  const application = await startApplication(
    run,
    plan,
    [keptParts, receiptParts],
    kept && (marking ? 'marked' : 'unique'),
  );
  const { cluster } = application;
  const { spec } = cluster;
  const heads = inputsOf(spec).map(({ head }) => head);
  if (marking) assertMarkable(heads, marking, application.opening.reader);
  // Refuses inputs that cannot share one output, before any record is read.
  if (kept) keptOutputs(spec, delivery);
  const layout = layoutOf(plan, application.shown, REMOVAL_SHAPE);
  const flows = await layOut(application, layout);

  const outputs = kept ? keptOutputs(spec, delivery) : [];
  const receipts: RowDelivery | undefined = request.receipts && {
    delivery: receiptParts ?? { to: 'caller' },
    columns: matchColumns(layout),
  };
  const listed = await cluster.run(
    'listRemovals',
    { receipts, tailTo: tailRoutes(spec, outputs), marking },
    { feeds: await flows.leaderEdges('direct'), reads: true, keep: true },
  );
  for (const { clash } of listed.results) assertNoClash(clash);
  summarise(summary, flows, listed.results);
  summary.removed = sumOf(listed.results, (result) => result.removed);
  summary.kept = (spec.boundary ?? summary.records) - summary.removed;
  const sources = application.sources.filter((_, file) => spec.named[spec.files[file].named].side === 0);
  if (!flows.leaks) {
    const fate = marking ? 'marked' : 'removed';
    warnOfSymbolRemoval(run.monitor, listed.results.find((result) => result.symbolRemoval)?.symbolRemoval, fate);
    warnOfRemovals(
      run,
      sources,
      listed.results.flatMap((result) => result.checks),
      fate,
    );
    suggestLookup(
      run,
      listed.results.map((result) => result.lengths),
    );
  }

  if (kept) {
    const units = listed.results.flatMap((result) => result.units);
    const orders = copyOrders(spec, delivery, outputs, units);
    const feeds = feedsOf(listed, Stream.Gone, Stream.Tail, Stream.Rows);
    const model = outputs.length > 0 ? formatOf(spec.files[spec.units[outputs[0][0]].file].head) : undefined;
    const asMembers = !('to' in kept) && GZIP.test(kept.sink!.name) && !!model?.gzipMembers;
    const copied = await cluster.run('copyKept', { delivery, orders, asMembers, marking }, { feeds, reads: true });
    summary.guardedCells += sumOf(copied.results, Number);
    if ('to' in kept) {
      await complete(run, cluster, copied, kept);
      await arrangeParts(run.outputs, { spec, units, copied }, kept);
    } else if (asMembers) await run.outputs.write(kept.sink!, cluster.fetch([copied, Stream.Out]));
    else await run.write(kept.sink!, cluster.fetch([copied, Stream.Out]));
  }
  return { receipts: receipts && (await collect(run, cluster, receipts, listed)) };
}
