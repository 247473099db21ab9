import { pathsOf, STANDARD_STREAM, type Input } from '../files/given.js';
import { findGroups, type Findings } from '../pipeline/pairs.js';
import type { Grouping } from '../pipeline/group.js';
import type { Hooks } from '../runtime/monitor.js';
import { COMMON, GROUPING, REPORT, RESOURCES } from '../options/catalogue.js';
import { commandLine } from '../options/command-line.js';
import type { Given, Settings } from '../options/settings.js';
import { compressedFor } from '../files/compress.js';
import { matchColumns, PAIR_SHAPE } from '../output/match-rows.js';
import type { Overview } from '../analysis/report/data.js';
import { reportDocument, roomBeside } from '../analysis/report/document.js';
import { clipped, listGroups, type RecordReader } from '../analysis/report/listing.js';
import { tallyGroups } from '../analysis/report/tally.js';
import { passagesOf } from '../text/inspect.js';
import { counted, listed } from '../wording.js';
import { groupRecords } from './groups.js';
import { sampleHistogram } from '../analysis/histogram.js';
import { createJob, type Job } from '../run/run.js';
import { layoutOf, shownValues } from '../run/rows.js';
import type { Summary } from '../run/summary.js';

const CATALOGUE = { ...COMMON, ...GROUPING, ...REPORT };

export type ReportOptions = Given<typeof CATALOGUE> & Hooks;

export interface Report {
  /** The whole page, as it goes to `output`. */
  html: string;
  summary: Summary;
}

const MAX_NAME = 200;
const MAX_COMMAND = 20_000;

/** Leaves out what does not change the answer, so that it does not change the file either. */
function commandOf(input: Input, options: ReportOptions): string {
  const unsaid = [...Object.keys(RESOURCES), 'output', 'stats', 'threshold'];
  const said = Object.fromEntries(Object.entries(options).filter(([name]) => !unsaid.includes(name)));
  const command = commandLine('report', pathsOf(input) ?? ['INPUT'], said);
  return command.length <= MAX_COMMAND ? command : clipped(commandLine('report', ['INPUT'], said), MAX_COMMAND);
}

function recordReader(job: Job, grouping: Grouping, partsOf: Findings['partsOf']): RecordReader {
  return async function* (leader, positions) {
    const b = Int32Array.from(positions);
    const scores = Float64Array.from(positions, (position) => grouping.scoreOf(position));
    const parts = job.settings.code === 'separate' ? partsOf({ a: b.map(() => leader), b, scores }) : undefined;
    const valuesOf = shownValues(job);
    for (const [i, position] of positions.entries()) {
      const shown = valuesOf(position);
      // The passages are those of the record last read, and with no columns to show none was read.
      if (shown.length === 0) job.collection.scan(job.pool.bench.reader, position);
      yield {
        id: job.collection.id(position),
        passages: passagesOf(job.pool.bench.kernel),
        score: scores[i],
        parts: parts && Array.from(parts.subarray(2 * i, 2 * i + 2), (part) => (Number.isNaN(part) ? null : part)),
        shown: shown.length > 0 ? shown : undefined,
      };
      await job.monitor.breathe();
    }
  };
}

/** What the job's settings and its input say, with no timing and no count of work. */
function describeJob(
  { input, summary, plan, shown }: Job,
  { code, link }: Settings<typeof CATALOGUE>,
): Omit<Overview, 'removed' | 'command' | 'sample' | 'tally' | 'csv'> {
  const { records, compared, skipped, measure, shingle, unit, inputs } = summary;
  const names = pathsOf(input)?.map((path) => (path === STANDARD_STREAM ? 'standard input' : clipped(path, MAX_NAME)));
  const columns = inputs.flatMap(({ format, text }) => (format === 'documents' || format === 'lines' ? [] : text));
  return {
    source: listed(names ?? [], 'and', 3),
    textColumns: [...new Set(columns.map(({ column }) => clipped(column, MAX_NAME)))].slice(0, 100),
    ...{ records, compared, skipped, measure, shingle, unit, code, link, shown },
    threshold: plan.criteria.threshold,
    banding: plan.banding,
  };
}

/** One HTML page, under 10 MB, on which people can look through the groups. It needs no network. */
export async function report(input: Input, options: ReportOptions = {}): Promise<Report> {
  const [job, settings] = createJob(CATALOGUE, input, options);
  const { output, link, distance = false, rawCells = false } = settings;
  try {
    const sink = job.outputs.openIfNamed(output, 'the report');
    const stats = job.outputs.openIfNamed(settings.stats, '--stats');
    await job.open();
    const { grouping, partsOf } = await groupRecords(job, link);
    const direct =
      link === 'direct' ? grouping : (await findGroups(job.pool, job.collection, job.plan, 'direct')).grouping;
    const { tally, ranking } = tallyGroups(grouping);
    const overview: Overview = {
      ...describeJob(job, settings),
      removed: direct.tally().members + job.summary.skipped.malformed,
      command: commandOf(input, options),
      sample: await sampleHistogram(job),
      tally,
      csv: { columns: matchColumns(layoutOf(job, PAIR_SHAPE)), distance, rawCells },
    };

    const listing = await listGroups(grouping, ranking, recordReader(job, grouping, partsOf), roomBeside(overview));
    const omitted = job.summary.grouped! - listing.groups.reduce((sum, { records }) => sum + records.length, 0);
    if (omitted > 0)
      job.monitor.note(`to stay small, the report counts ${counted(omitted, 'grouped record')} that it does not list.`);
    const html = reportDocument({ ...overview, ...listing });
    if (sink) job.summary.complete = await job.outputs.pour(sink, compressedFor(sink.name, [html]));
    return { html, summary: await job.finish(stats) };
  } finally {
    await job.close();
  }
}
