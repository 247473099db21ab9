import { sampleHistogram } from '../analysis/histogram.js';
import type { Overview } from '../analysis/report/data.js';
import { reportDocument, roomBeside } from '../analysis/report/document.js';
import { clipped, groupReader, listGroups, sharesOf } from '../analysis/report/listing.js';
import { tallyGroups } from '../analysis/report/tally.js';
import { engineFor } from '../engines/index.js';
import { UsageError } from '../errors.js';
import { pathsOf, STANDARD_STREAM, type Input } from '../files/given.js';
import { formatOf } from '../formats/index.js';
import { Status } from '../kernel/codes.js';
import { measureOf } from '../measures/index.js';
import { RESOURCES } from '../options/catalogue.js';
import { commandLine } from '../options/command-line.js';
import { REPORT_OPTIONS, type Options } from '../options/lists.js';
import type { Settings } from '../options/settings.js';
import { matchColumns, PAIR_SHAPE } from '../output/match-rows.js';
import { findGroups } from '../pipeline/group.js';
import { bySide } from '../records/collection.js';
import { hold } from '../records/hold.js';
import { lookUpGroups } from '../run/look-up.js';
import { layoutOf, planCall, type Plan } from '../run/plan.js';
import { groupInput, openInput } from '../run/read.js';
import { Run } from '../run/run.js';
import { assertTestSet } from '../run/search-plan.js';
import type { Summary } from '../run/summary.js';
import { tokenRulesOf } from '../text/token-rules.js';
import { counted, listed, whatIsCompared } from '../wording.js';

export type ReportOptions = Options<typeof REPORT_OPTIONS>;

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
  if (options.against !== undefined) said.against = pathsOf(options.against as Input) ?? 'AGAINST';
  const command = commandLine('report', pathsOf(input) ?? ['INPUT'], said);
  return command.length <= MAX_COMMAND ? command : clipped(commandLine('report', ['INPUT'], said), MAX_COMMAND);
}

/** What the job's settings and its input say, with no timing and no count of work. */
function describeJob(
  { reading: { input }, search: plan }: Plan,
  summary: Summary,
  shown: string[],
  { code, link }: Settings<typeof REPORT_OPTIONS>,
): Omit<Overview, 'removed' | 'command' | 'sample' | 'tally' | 'csv'> {
  const { records, compared, skipped, shingle, unit, inputs, leaked } = summary;
  const names = pathsOf(input)?.map((path) => (path === STANDARD_STREAM ? 'standard input' : clipped(path, MAX_NAME)));
  const columns = inputs.flatMap(({ format, text }) => (formatOf({ format }).columnless ? [] : text));
  return {
    source: listed(names ?? [], 'and', 3),
    textColumns: [...new Set(columns.map(({ column }) => clipped(column, MAX_NAME)))].slice(0, 100),
    within: inputs.find(({ within }) => within)?.within?.map((name) => clipped(name, MAX_NAME)) ?? [],
    preferred: summary.preferred ?? [],
    ...{ records, compared, skipped, shingle, unit, code, link, shown },
    ...tokenRulesOf(summary),
    genre: inputs[0]?.genre,
    measure: measureOf(plan.criteria).title,
    features: whatIsCompared(summary),
    threshold: plan.criteria.threshold,
    banding: plan.banding,
    approximate: summary.recallSample && { recall: summary.recall },
    testSets:
      leaked === undefined
        ? undefined
        : inputs.flatMap(({ against, name, records, leaked = 0, tooShortToFind = 0 }) =>
            against ? { name: clipped(name, MAX_NAME), records, leaked, tooShortToFind } : [],
          ),
  };
}

/** One HTML page, under 10 MB, on which people can look through the groups. It needs no network. */
export async function report(input: Input, options: ReportOptions = {}): Promise<Report> {
  const { settings, plan, call } = planCall(REPORT_OPTIONS, input, options);
  const { output, link, distance = false, rawCells = false } = settings;
  const { lookup, name } = measureOf(plan.search.criteria);
  assertTestSet('report', settings, plan.search);
  if (lookup && link !== 'direct')
    throw new UsageError(
      `--measure ${name} puts each record with the one that it covers best.\nLeave out --link ${link}.`,
    );
  engineFor('report', plan);
  return Run.of(call, async (run) => {
    const { summary } = run;
    const sink = run.outputs.openIfNamed(output, 'the report');
    const stats = run.outputs.openIfNamed(settings.stats, '--stats');
    const opened = await openInput(run, plan.reading);
    const { grouping, partsOf, records, search } = await (lookup
      ? lookUpGroups(run, opened, plan.search)
      : groupInput(run, opened, plan.search, link));
    const direct = link === 'direct' ? grouping : (await findGroups(records, search, 'direct')).grouping;
    const { tally, bySize } = tallyGroups(grouping);
    const { collection } = records;
    const overview: Overview = {
      ...describeJob(plan, summary, records.shown, settings),
      removed: direct.tally().members + bySide(collection, collection.positionsWith(Status.Malformed))[0].length,
      command: commandOf(input, options),
      sample: await sampleHistogram(records, plan.search.criteria),
      tally,
      csv: { columns: matchColumns(layoutOf(plan, records.shown, PAIR_SHAPE)), distance, rawCells },
    };

    const shares = sharesOf(grouping, bySize);
    await hold(records, () => shares.flatMap(({ positions }) => positions));
    const listing = await listGroups(shares, bySize, groupReader(records, grouping, partsOf), roomBeside(overview));
    const omitted = summary.grouped! - listing.groups.reduce((sum, group) => sum + group.records.length, 0);
    if (omitted > 0)
      run.monitor.note(`to stay small, the report counts ${counted(omitted, 'grouped record')} that it does not list.`);
    const html = reportDocument({ ...overview, ...listing });
    if (sink) await run.write(sink, [html]);
    return { html, summary: await run.finish(stats) };
  });
}
