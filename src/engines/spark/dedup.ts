// `dedup --engine spark`.

import { compressedFor } from '../../files/compress.js';
import { matchColumns, type RowShape } from '../../output/match-rows.js';
import type { Table } from '../../formats/table.js';
import { feedsOf } from './cluster.js';
import { sumOf } from './flows.js';
import { copyOrders, keptOutputs, tailRoutes } from './kept-orders.js';
import { Stream } from './wire.js';
import type { Job } from '../../run/run.js';
import { destinationOf, SparkJob, type Destination, type Writing } from './application.js';
import { layoutOf } from '../../run/rows.js';

interface DedupOutputs extends Writing {
  output?: string | undefined;
  removed?: string | undefined;
}

/** Returns the receipts if they are `wanted` and go to no file. */
export async function dedupOnSpark(
  job: Job,
  shape: RowShape,
  settings: DedupOutputs,
  wanted: boolean,
): Promise<Table | undefined> {
  const { output, removed } = settings;
  const kept = output === undefined ? undefined : destinationOf(job, output, 'the kept records');
  const toCaller: Destination | undefined = wanted ? { delivery: { to: 'caller' } } : undefined;
  const receipts = removed === undefined ? toCaller : destinationOf(job, removed, '--removed', settings);
  const spark = await SparkJob.open(job, [kept, receipts], kept !== undefined);
  const { cluster, flows } = spark;
  const { spec } = cluster;
  // Refuses inputs that cannot share one output, before any record is read.
  if (kept) keptOutputs(spec, kept.delivery);
  const layout = layoutOf(job, shape);
  await spark.read(layout);

  const columns = matchColumns(layout);
  const outputs = kept ? keptOutputs(spec, kept.delivery) : [];
  const params = { receipts: receipts && { delivery: receipts.delivery, columns }, tailTo: tailRoutes(spec, outputs) };
  const listed = await cluster.run('listRemovals', params, {
    feeds: await flows.ties('direct'),
    reads: true,
    keep: true,
  });
  spark.summarise(listed.results);
  job.summary.removed = sumOf(listed.results, (result) => result.removed);
  job.summary.kept = (spec.boundary ?? job.summary.records) - job.summary.removed;

  if (kept) {
    const units = listed.results.flatMap((result) => result.units);
    const orders = copyOrders(spec, outputs, units);
    const feeds = feedsOf(listed, Stream.Gone, Stream.Tail);
    const copied = await cluster.run('copyKept', { delivery: kept.delivery, orders }, { feeds, reads: true });
    const { sink } = kept;
    if (sink)
      job.summary.complete = await job.outputs.pour(
        sink,
        compressedFor(sink.name, cluster.fetch([copied, Stream.Out])),
      );
    else await spark.complete(copied, kept.delivery);
  }
  if (!receipts) return undefined;
  if (receipts === toCaller) return spark.table(columns, listed);
  await spark.write(columns, listed, receipts, settings);
  return undefined;
}
