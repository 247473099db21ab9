// Opens a job's input in this process, and has it scanned. Each step returns what the next one needs.

import type { Input } from '../files/given.js';
import { assertMemberUsed } from '../files/unpack.js';
import type { InputFile, InputSettings, Opening } from '../formats/format.js';
import type { Source } from '../formats/source.js';
import type { RequestedColumns } from '../input/columns.js';
import { assertUnchanged } from '../input/open.js';
import { revise } from '../input/revise.js';
import { openSide } from '../input/sides.js';
import { loadStopwords, stopwordSources } from '../input/stopwords.js';
import type { Analysis } from '../kernel/features.js';
import { kernelModule } from '../kernel/load.js';
import { measureOf } from '../measures/index.js';
import type { Search } from '../pipeline/collapse.js';
import { findGroups, type Grouping } from '../pipeline/group.js';
import { scan, type ReadSettings, type Reviser } from '../pipeline/scan.js';
import type { Findings } from '../pipeline/verify.js';
import { surveyColumns } from '../preference/survey.js';
import { createBlockStore } from '../records/block.js';
import type { Collection, Corpus } from '../records/collection.js';
import { createContext, type Pool, type WorkerContext } from '../records/context.js';
import { openSpool, spoolAllowance } from '../records/hold.js';
import { warnOfRepeatedIds } from '../records/repeated-ids.js';
import { drawSample, type Sample } from '../records/sample.js';
import { ThreadPool } from '../runtime/pool.js';
import type { Link } from '../structures/matches.js';
import type { Banding } from '../text/banding.js';
import { CODE_LANGUAGE } from '../text/code-language.js';
import { warnIfFeaturesCollide, warnIfNoCode, warnIfTitlesDiffer } from './cautions.js';
import { warnOfGuessedColumns } from './leaks.js';
import { resolvePreference } from './preference.js';
import { noteRecall } from './recall.js';
import type { Run } from './run.js';
import type { SearchPlan } from './search-plan.js';
import { noteStatuses, summariseInput } from './summary.js';

/** What a command reads, and how its texts become features. */
export interface ReadPlan {
  input: Input;
  against?: Input | undefined;
  settings: InputSettings & { splitSize: number };
  /** For each side. */
  columns: RequestedColumns[];
  /** The `--show` items, with the language of the code if that is one. */
  show: readonly string[];
  analysis: Omit<Analysis, 'stopwords'>;
  /** The languages and files that `--stopwords` names. */
  stopwords: readonly string[];
  banding?: Banding | undefined;
  seed: number;
  sample?: Sample | undefined;
  sameCodeLanguage?: boolean | undefined;
  keepsOccurrences?: boolean | undefined;
  /** Their measure may need a model. */
  criteria?: Search['criteria'] | undefined;
}

/** `context` is that of an earlier run with the same plan, which saves making one. */
export async function startThreads(
  run: Run,
  plan: ReadPlan,
  context?: WorkerContext,
): Promise<{ pool: Pool; opening: Opening }> {
  const { budget, monitor, scratch } = run;
  const { settings, banding, seed, criteria } = plan;
  const embedding = criteria && measureOf(criteria).embedding;
  budget.expectRecords(0, 0);
  run.outputs.protect(stopwordSources(plan.stopwords));
  context ??= await createContext({
    module: kernelModule(),
    analysis: { ...plan.analysis, stopwords: await loadStopwords(plan.stopwords, monitor, settings.encoding) },
    banding,
    seed,
    maxRecordSize: settings.maxRecordSize,
    keepsOccurrences: plan.keepsOccurrences,
    ...(embedding && { verbatimCopies: true, model: await embedding.open(criteria, monitor) }),
    detectsLanguages: plan.sameCodeLanguage === true || plan.show.includes(CODE_LANGUAGE),
  });
  const pool = new ThreadPool(context, budget, monitor);
  run.onClose(() => pool.close());
  run.beforeFinish(() => (run.summary.threads = pool.threadsUsed));
  return { pool, opening: { settings, reader: context.reader, scratch, monitor } };
}

/** The names of the `--show` columns, given how the input spells those that it has. */
export function shownNames({ show }: ReadPlan, spelt: readonly string[]): string[] {
  const place = show.indexOf(CODE_LANGUAGE);
  return place < 0 ? [...spelt] : spelt.toSpliced(place, 0, CODE_LANGUAGE);
}

export interface OpenInput {
  readonly plan: ReadPlan;
  readonly pool: Pool;
  readonly opening: Opening;
  /** Those of the input, and from `otherSide` on those that it is compared against. */
  readonly files: InputFile[];
  readonly sources: Source[];
  readonly otherSide: number | undefined;
  readonly shown: string[];
}

/** Opens the input and chooses its columns. */
export async function openInput(run: Run, plan: ReadPlan, context?: WorkerContext): Promise<OpenInput> {
  const { pool, opening } = await startThreads(run, plan, context);
  const means = { opening, pool, outputs: run.outputs, splitSize: plan.settings.splitSize };
  const first = await openSide(plan.input, plan.columns[0], means);
  const sides = [first];
  const guessed = first.sources[0]?.selection.guess?.text;
  if (plan.against !== undefined)
    sides.push(await openSide(plan.against, { ...plan.columns[1], show: first.shown, guessed }, means));
  const files = sides.flatMap((side) => side.files);
  const sources = sides.flatMap((side) => side.sources);
  run.summary.skipped.binary = sides.reduce((sum, { binary }) => sum + binary, 0);
  if (run.monitor.unreadFiles > 0) run.summary.unreadFiles = run.monitor.unreadFiles;
  run.beforeFinish(() => assertUnchanged(files));
  assertMemberUsed(plan.settings.member, files);
  warnIfNoCode(run.monitor, plan, sources);
  warnIfTitlesDiffer(run.monitor, plan.columns[0], sources);
  const otherSide = sides.length > 1 ? first.files.length : undefined;
  if (plan.columns[1]?.against?.isTestSet) warnOfGuessedColumns(run.monitor, sources, otherSide!);
  return { plan, pool, opening, files, sources, otherSide, shown: shownNames(plan, first.shown) };
}

export type ScannedInput = OpenInput & Corpus;

/** A scan that looks its records up hardly needs their blocks again, so beyond this they go to a file. */
const STREAMED_ALLOWANCE = 4 << 20;

/** Scans sources. One that is a whole file may be detected again, which changes it in `files` and `sources`. */
export function scanSources(
  { pool, opening, files, sources, otherSide }: Omit<OpenInput, 'plan' | 'shown'>,
  settings: Omit<ReadSettings, 'store' | 'spool'>,
): Promise<Collection> {
  const size = sources.reduce((sum, { bytes, layout }) => sum + bytes.size - layout.start, 0);
  // Bands and look-ups leave few records to read again.
  const spool = openSpool(pool, opening.scratch, sources, pool.context.bands === 0 && !settings.lookup);
  const own = pool.budget.blockAllowance - (spool ? spoolAllowance(pool) : 0);
  const allowance = Math.min(own, settings.lookup ? STREAMED_ALLOWANCE : Infinity);
  const store = createBlockStore(opening.scratch, allowance, settings.lookup ? Infinity : size, pool.context.bands);
  const redetect: Reviser = async (index, reason) => {
    const file = files[index];
    if (sources[index].stretch || !(await revise(file, reason, opening))) return undefined;
    return (sources[index] = { ...sources[index], bytes: file.bytes, layout: file.layout });
  };
  return scan(pool, sources, { ...settings, store, spool }, redetect, otherSide);
}

/** The first pass. `statusOnly` will do for a job that looks for neither copies nor buckets. */
export async function scanInput(
  { scratch, summary }: Run,
  input: OpenInput,
  { checksIds = true, ...how }: Pick<ReadSettings, 'statusOnly' | 'lookup'> & { checksIds?: boolean } = {},
): Promise<ScannedInput> {
  const { plan, pool, files, otherSide } = input;
  const collection = await scanSources(input, { ...plan.settings, ...how });
  if (checksIds) await warnOfRepeatedIds(pool, collection);
  if (plan.sample) drawSample(collection, plan.sample, plan.seed);
  noteStatuses(summary, collection.countStatuses());
  summary.inputs = collection.extents.map(({ source, first, last }, i) =>
    summariseInput(files[i], source.selection, last - first, i >= (otherSide ?? Infinity)),
  );
  const scanned = { ...input, collection, scratch };
  warnIfFeaturesCollide(scanned);
  return scanned;
}

/** Scans the input and searches it. The ids are checked beside the search. */
export async function searchInput<Found extends Findings>(
  run: Run,
  input: OpenInput,
  search: (records: ScannedInput) => Promise<Found>,
  { statusOnly = false } = {},
): Promise<Found & { records: ScannedInput }> {
  const records = await scanInput(run, input, { statusOnly, checksIds: false });
  const [, found] = await Promise.all([warnOfRepeatedIds(records.pool, records.collection), search(records)]);
  assertUnchanged(input.files);
  run.summary.scored = found.scored;
  noteRecall(run, found);
  return { ...found, records };
}

/** Scans the input, finds its groups, and counts them in the summary. */
export async function groupInput(
  run: Run,
  input: OpenInput,
  planned: SearchPlan,
  link: Link,
): Promise<Findings & { grouping: Grouping; records: ScannedInput; search: Search }> {
  const found = await searchInput(run, input, async (records) => {
    const search = await resolvePreference(run, planned, (rules) => surveyColumns(records, rules));
    return { ...(await findGroups(records, search, link)), search };
  });
  const { groups, members } = found.grouping.tally();
  Object.assign(run.summary, { groups, grouped: groups + members });
  return found;
}
