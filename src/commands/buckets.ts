import { UsageError } from '../errors.js';
import type { Input } from '../files/given.js';
import { Column } from '../kernel/codes.js';
import { bandBuckets, comparedRecords } from '../pipeline/candidates.js';
import { describer } from '../output/describe.js';
import type { Lists } from '../structures/sparse-rows.js';
import { BATCH_SIZE } from '../structures/matches.js';
import type { Hooks } from '../runtime/monitor.js';
import { BANDING, COLUMNS, INPUT, RESOURCES, SAMPLING, TEXT } from '../options/catalogue.js';
import type { Given } from '../options/settings.js';
import { bucketColumns, bucketRow } from '../output/match-rows.js';
import type { TableRow } from '../formats/table.js';
import { createJob, type Job } from '../run/run.js';
import { resultsOf, type Results, type ShownColumns } from '../run/results.js';
import { layoutOf } from '../run/rows.js';

const CATALOGUE = { ...INPUT, ...SAMPLING, ...TEXT, ...BANDING, show: COLUMNS.show, ...RESOURCES };

export type BucketsOptions = Given<typeof CATALOGUE> & Hooks;

export interface BucketMember extends ShownColumns {
  /** From 1. With `code: 'separate'`, the bands of the code follow those of the prose. */
  band: number;
  /** The bucket's key in that band, as eight hexadecimal digits. */
  bucket: string;
  id: string;
}

function* rowsOf(job: Job, bands: readonly Lists[]): Generator<TableRow[]> {
  const describe = describer(job.pool.bench, job.collection, job.shown);
  let rows: TableRow[] = [];
  for (const [band, { items }] of bands.entries()) {
    const keys = job.collection.column(Column.FirstBand + band);
    for (const position of items) {
      rows.push(bucketRow(band, keys[position], describe(position)));
      if (rows.length < BATCH_SIZE) continue;
      yield rows;
      rows = [];
    }
  }
  yield rows;
}

/** The candidates that MinHash proposes, unchecked: each band's buckets of two or more, by key. */
export function buckets(input: Input, options: BucketsOptions = {}): Results<BucketMember> {
  const [job] = createJob(CATALOGUE, input, options);
  if (!job.plan.banding)
    throw new UsageError('no banding of sensible size suits this threshold.\nGive --bands with --rows or --hashes.');
  return resultsOf(
    job,
    async () => {
      await job.read();
      const bands: Lists[] = [];
      for await (const band of bandBuckets(job.pool, job.collection, comparedRecords(job.collection))) bands.push(band);
      job.summary.buckets = bands.reduce((sum, { offsets }) => sum + offsets.length - 1, 0);
      return { columns: bucketColumns(job.shown), batches: rowsOf(job, bands) };
    },
    async (spark, delivery) => {
      const columns = bucketColumns(job.shown);
      await spark.read(layoutOf(job, { ids: [], shown: [] }));
      const done = await spark.flows.buckets({ delivery, columns });
      spark.summarise();
      job.summary.buckets = done.buckets;
      return { columns, done };
    },
  );
}
