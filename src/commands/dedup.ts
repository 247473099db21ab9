import { pathsOf, type Input, type Paths, type Records } from '../files/given.js';
import { Status } from '../kernel/codes.js';
import type { Grouping } from '../pipeline/group.js';
import { BATCH_SIZE, MatchList, NO_RECORD, type Matches } from '../structures/matches.js';
import type { Hooks } from '../runtime/monitor.js';
import { AGAINST, COMMON, OUTPUT, REMOVAL } from '../options/catalogue.js';
import type { Given, Settings } from '../options/settings.js';
import type { Excerpt } from '../formats/copy.js';
import { openKept } from '../output/kept.js';
import type { RowShape } from '../output/match-rows.js';
import { checkFormat } from '../output/results.js';
import { toObject, type Table } from '../formats/table.js';
import { assertRunsOnSpark } from '../engines/engine.js';
import { groupRecords } from './groups.js';
import { createJob, type Job } from '../run/run.js';
import type { ShownColumns } from '../run/results.js';
import { tableOf } from '../run/rows.js';
import type { Summary } from '../run/summary.js';

const CATALOGUE = { ...COMMON, ...AGAINST, ...OUTPUT, ...REMOVAL };

export type DedupOptions = Given<typeof CATALOGUE> & Hooks;

export interface Removal extends ShownColumns {
  id: string;
  /** Null for a malformed record, as is its score. */
  keptId: string | null;
  similarity: number | null;
  distance?: number | null;
  proseSimilarity?: number | null;
  codeSimilarity?: number | null;
}

export interface DedupResult<Item = never> {
  /** The kept records in order, unless they came from files or went to `output`. */
  kept: Item[];
  /** A receipt for each removed record in order, unless they went to the file `removed`. */
  removed: Removal[];
  summary: Summary;
}

const SHAPE: RowShape = {
  ids: [
    ['id', 'b'],
    ['kept_id', 'a'],
  ],
  shown: [['', 'b']],
};

/** The record's leader, which is itself if it is kept. */
type Fate = (position: number) => number;

function* removals(count: number, fateOf: Fate, grouping: Grouping): Generator<Matches> {
  const batch = new MatchList();
  for (let position = 0; position < count; position++) {
    if (fateOf(position) !== position) batch.push(fateOf(position), position, grouping.scoreOf(position));
    if (batch.length === BATCH_SIZE) yield batch.take();
  }
  yield batch.take();
}

function excerptsOf({ collection, files }: Job, fateOf: Fate): Excerpt[] {
  return collection.extents.slice(0, collection.otherSide).map(({ first, last, end }, i) => ({
    file: files[i],
    count: last - first,
    start: files[i].layout.start,
    end,
    isKept: (index) => fateOf(first + index) === first + index,
    offset: (index) => collection.offset(first + index),
    length: (index) => collection.length(first + index),
  }));
}

async function* remembered(records: Records, into: object[]): AsyncGenerator<object> {
  for await (const record of records) {
    into.push(record);
    yield record;
  }
}

/** Leaves only the kept ones in `records`. Returns the receipts unless they went to a file. */
async function dedupHere(
  job: Job,
  settings: Settings<typeof CATALOGUE>,
  records: object[],
): Promise<Table | undefined> {
  const prepareKept = settings.output === undefined ? undefined : openKept(settings.output, job.outputs);
  const receipts = job.outputs.openIfNamed(settings.removed, '--removed');
  if (receipts) checkFormat(receipts, settings);
  await job.open();
  const writeKept = await prepareKept?.(job.files.slice(0, job.otherSide));

  const { grouping, partsOf } = await groupRecords(job, 'direct');
  job.pool.dismiss();
  const { collection, summary } = job;
  const count = collection.boundary ?? collection.count;
  const fateOf: Fate = (position) =>
    collection.status(position) === Status.Malformed ? NO_RECORD : grouping.leaderOf(position);
  const [malformed] = collection.bySide(collection.positionsWith(Status.Malformed));
  summary.removed = summary.grouped! - summary.groups! + malformed.length;
  summary.kept = count - summary.removed;
  for (const [position, record] of records.splice(0).entries()) if (fateOf(position) === position) records.push(record);

  if (writeKept) summary.complete = await writeKept(excerptsOf(job, fateOf));
  const table = tableOf(job, SHAPE, removals(count, fateOf, grouping), partsOf);
  if (!receipts) return table;
  await job.writeTable(receipts, table, settings);
  return undefined;
}

/** Keeps the first record of each group, and every record that matches no kept one. */
export function dedup(input: Paths, options?: DedupOptions): Promise<DedupResult>;
export function dedup<Item extends object>(input: Records<Item>, options?: DedupOptions): Promise<DedupResult<Item>>;
/** @internal The command line has no use for receipts in memory. */
export function dedup(input: Input, options: DedupOptions, returnsRemoved: boolean): Promise<DedupResult<object>>;
export async function dedup(
  input: Input,
  options: DedupOptions = {},
  returnsRemoved = true,
): Promise<DedupResult<object>> {
  const records: object[] = [];
  const returnsKept = !pathsOf(input) && options.output === undefined;
  const [job, settings] = createJob(CATALOGUE, returnsKept ? remembered(input as Records, records) : input, options);
  assertRunsOnSpark(job);
  try {
    const stats = job.outputs.openIfNamed(settings.stats, '--stats');
    const receipts =
      settings.engine === 'spark'
        ? await (await import('../engines/spark/dedup.js')).dedupOnSpark(job, SHAPE, settings, returnsRemoved)
        : await dedupHere(job, settings, records);
    const removed: Removal[] = [];
    if (receipts && returnsRemoved)
      for await (const rows of receipts.batches) for (const row of rows) removed.push(toObject(row, receipts.columns));
    return { kept: records, removed, summary: await job.finish(stats) };
  } finally {
    await job.close();
  }
}
