import { evaluateBandings, evaluationPositions } from '../analysis/evaluate-bandings.js';
import { sampleHistogram, type Histogram } from '../analysis/histogram.js';
import { SAMPLE_BANDING, sampleScores } from '../analysis/score-sample.js';
import { suggest } from '../analysis/suggestion.js';
import { engineFor } from '../engines/index.js';
import { UsageError } from '../errors.js';
import type { Input } from '../files/given.js';
import type { Sink } from '../files/sink.js';
import { INPUT, RESOURCES, TEXT } from '../options/catalogue.js';
import { TUNE_OPTIONS, type Options } from '../options/lists.js';
import type { Settings } from '../options/settings.js';
import { checkFormat, type TableStyle } from '../output/results.js';
import { bandingScreen, bandingTable, histogramScreen, histogramTable, type BandingRow } from '../output/tuning.js';
import { collapse } from '../pipeline/collapse.js';
import { checkOptions, planReading } from '../run/plan.js';
import { openInput, scanInput, type ScannedInput } from '../run/read.js';
import { Run } from '../run/run.js';
import { DEFAULT_RECALL, MATCHES, planSearch, type SearchPlan } from '../run/search-plan.js';
import { startSummary, type Suggestion, type Summary } from '../run/summary.js';
import { candidateProbability, midpointOf, sensibleBandings, type Banding } from '../text/banding.js';

/** The options that the suggested command takes over. */
const CARRIED = [...Object.keys({ ...INPUT, ...TEXT, ...RESOURCES }), 'within', 'recall', 'seed'];

export type TuneOptions = Options<typeof TUNE_OPTIONS>;
type TuneSettings = Settings<typeof TUNE_OPTIONS>;

export interface Tuning {
  /** With an input, and without `histogram`, each has its measurements. */
  bandings: BandingRow[];
  histogram?: Histogram;
  /** With an input. */
  suggestion?: Suggestion;
  summary: Summary;
}

function assertSensible(input: Input | undefined, settings: TuneSettings): void {
  if (input === undefined && (settings.histogram || settings.sample)) {
    throw new UsageError(
      `${settings.histogram ? '--histogram' : '--sample'} needs records.\nName an input, as in twinsift tune posts.csv --histogram.`,
    );
  }
  if (settings.histogram && settings.try)
    throw new UsageError('--histogram and --try each make a table of their own.\nRun tune once for each.');
}

function bandingRows({ criteria: { threshold }, banding: chosen }: SearchPlan, settings: TuneSettings): BandingRow[] {
  const isChosen = ({ bands, rows }: Banding): boolean => bands === chosen?.bands && rows === chosen.rows;
  const sensible = sensibleBandings(threshold, settings.recall ?? DEFAULT_RECALL);
  if (chosen && !sensible.some(isChosen)) sensible.unshift(chosen);
  return (settings.try ?? sensible).map((banding) => ({
    hashes: banding.bands * banding.rows,
    ...banding,
    midpoint: midpointOf(banding),
    recall: candidateProbability(threshold, banding),
    isDefault: isChosen(banding),
  }));
}

/** Adds what the records show to `tuning`. */
async function measure(
  records: ScannedInput,
  { criteria }: SearchPlan,
  { histogram, sample }: TuneSettings,
  options: TuneOptions,
  tuning: Tuning,
): Promise<void> {
  const { summary, bandings } = tuning;
  const distinct = await collapse(records, true);
  const { originals } = distinct;
  const { matches, crowding } = await sampleScores(records, distinct, criteria);
  const carried = Object.fromEntries(Object.entries(options).filter(([name]) => CARRIED.includes(name)));
  summary.suggestion = tuning.suggestion = suggest(records, matches, originals, carried);
  summary.scored = matches.a.length;

  if (histogram) {
    tuning.histogram = await sampleHistogram(records, criteria, sample);
    summary.sampled = tuning.histogram.records;
    return;
  }
  const positions = evaluationPositions(records, bandings, crowding, sample);
  const evaluations = await evaluateBandings(records, { positions, originals }, criteria, bandings);
  evaluations.forEach((evaluation, i) => Object.assign(bandings[i], evaluation));
  summary.sampled = positions.length;
}

function write(run: Run, sink: Sink, style: TableStyle, { bandings, histogram, summary }: Tuning): Promise<void> {
  if (sink.columns && (style.format ?? 'table') === 'table') {
    const screen = histogram
      ? histogramScreen(histogram.bins, sink.columns)
      : bandingScreen(bandings, summary.threshold!, sink.columns);
    return run.write(sink, screen);
  }
  const table = histogram ? histogramTable(histogram.bins) : bandingTable(bandings, summary.sampled !== undefined);
  return run.writeTable(sink, table, style);
}

/** Compares bandings for a Jaccard threshold. With an input, it runs them, and suggests a threshold. */
export async function tune(input?: Input, options: TuneOptions = {}): Promise<Tuning> {
  const [settings, monitor] = checkOptions(TUNE_OPTIONS, options);
  assertSensible(input, settings);
  const search = planSearch(settings, MATCHES);
  engineFor('tune', { search, resources: settings });
  // The first pass serves the suggestion, which needs every record and a loose banding.
  const reading = { ...planReading(input ?? [], settings, search), banding: SAMPLE_BANDING, sample: undefined };
  const summary = startSummary(search, reading.analysis, monitor);
  return Run.of({ resources: settings, monitor, summary }, async (run) => {
    const sink = run.outputs.openIfNamed(settings.output, 'the results');
    if (sink) checkFormat(sink, settings);
    const stats = run.outputs.openIfNamed(settings.stats, '--stats');
    const opened = await openInput(run, reading);
    const tuning: Tuning = { bandings: bandingRows(search, settings), summary };
    if (input !== undefined) await measure(await scanInput(run, opened), search, settings, options, tuning);
    if (sink) await write(run, sink, settings, tuning);
    await run.finish(stats);
    return tuning;
  });
}
