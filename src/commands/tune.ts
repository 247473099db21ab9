import { evaluateBandings, evaluationPositions } from '../analysis/evaluate-bandings.js';
import { histogramOf, sampleHistogram, type Histogram } from '../analysis/histogram.js';
import { sampleNearest } from '../analysis/nearest-sample.js';
import { SAMPLE_BANDING, sampleScores } from '../analysis/score-sample.js';
import { suggest } from '../analysis/suggestion.js';
import { engineFor } from '../engines/index.js';
import { UsageError } from '../errors.js';
import { pathsOf, type Input } from '../files/given.js';
import type { Sink } from '../files/sink.js';
import { measureOf } from '../measures/index.js';
import { AGAINST, INPUT, RESOURCES, TEXT } from '../options/catalogue.js';
import { MEASURING, TUNE_OPTIONS, type Options } from '../options/lists.js';
import type { Settings } from '../options/settings.js';
import { checkFormat, type TableStyle } from '../output/results.js';
import { bandingScreen, bandingTable, histogramScreen, histogramTable, type BandingRow } from '../output/tuning.js';
import { collapse, type Originals } from '../pipeline/collapse.js';
import { bestLeaders } from '../pipeline/look-up.js';
import { lookUpPairs } from '../run/look-up.js';
import { checkOptions, planReading } from '../run/plan.js';
import { openInput, scanInput, type OpenInput, type ScannedInput } from '../run/read.js';
import { Run } from '../run/run.js';
import { assertTestSet, DEFAULT_RECALL, MATCHES, planSearch, type SearchPlan } from '../run/search-plan.js';
import { startSummary, type Suggestion, type Summary } from '../run/summary.js';
import type { Matches } from '../structures/matches.js';
import { candidateProbability, midpointOf, sensibleBandings, type Banding } from '../text/banding.js';

/** The options that the suggested command takes over. */
const CARRIED = [
  ...Object.keys({ ...INPUT, ...TEXT, ...MEASURING, ...AGAINST, ...RESOURCES }),
  'within',
  'recall',
  'seed',
];
/** A test set is looked for from this score on. Below it lie the phrases that any two texts share. */
const LEAST_LOOKED_UP = 0.1;

export type TuneOptions = Options<typeof TUNE_OPTIONS>;
type TuneSettings = Settings<typeof TUNE_OPTIONS>;

export interface Tuning {
  /** With an input, and without `histogram`, each has its measurements. None under a measure without bands. */
  bandings: BandingRow[];
  /** Of all pairs in a sample. Without that option, a measure that has no bands gives that of the nearest pairs. */
  histogram?: Histogram;
  /** With an input. */
  suggestion?: Suggestion;
  summary: Summary;
}

function assertSensible(input: Input | undefined, settings: TuneSettings, search: SearchPlan): void {
  const { name, hasBands } = measureOf(search.criteria);
  assertTestSet('tune', settings, search);
  if (!hasBands && (input === undefined || settings.try))
    throw new UsageError(
      `--measure ${name} has no bandings to compare.\nName an input, without --try, to have a threshold suggested.`,
    );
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

/** What the suggestion goes by: pairs of differing texts that score high, and the copies. */
interface Evidence {
  records: ScannedInput;
  matches: Matches;
  originals: Originals;
  /** Under a measure with bands. */
  crowding?: number;
}

async function gatherEvidence(run: Run, opened: OpenInput, search: SearchPlan): Promise<Evidence> {
  const { criteria } = search;
  const { hasBands, lookup } = measureOf(criteria);
  if (lookup) {
    const loose = { ...search, criteria: { ...criteria, threshold: LEAST_LOOKED_UP } };
    const { records, batches } = await lookUpPairs(run, opened, loose);
    // At so low a threshold, these are no leaks.
    for (const counts of [run.summary, ...run.summary.inputs]) delete counts.leaked;
    const { a, b, scores } = bestLeaders(batches);
    return { records, matches: { a: b, b: a, scores }, originals: new Int32Array() };
  }
  const records = await scanInput(run, opened);
  const distinct = await collapse(records, true);
  const sampled = hasBands
    ? await sampleScores(records, distinct, criteria)
    : { matches: await sampleNearest(records, distinct, criteria) };
  return { records, originals: distinct.originals, ...sampled };
}

/** Adds what the records show to `tuning`. */
async function measure(
  { records, matches, originals, crowding }: Evidence,
  { criteria }: SearchPlan,
  { histogram, sample }: TuneSettings,
  options: TuneOptions,
  tuning: Tuning,
): Promise<void> {
  const { summary, bandings } = tuning;
  const carried = Object.fromEntries(Object.entries(options).filter(([name]) => CARRIED.includes(name)));
  if (options.against !== undefined) carried.against = pathsOf(options.against as Input) ?? 'AGAINST';
  summary.suggestion = tuning.suggestion = suggest(records, measureOf(criteria), matches, originals, carried);
  summary.scored = matches.a.length;

  if (histogram) {
    tuning.histogram = await sampleHistogram(records, criteria, sample);
    summary.sampled = tuning.histogram.records;
  } else if (crowding === undefined) {
    tuning.histogram = histogramOf(matches.scores, summary.compared);
  } else {
    const positions = evaluationPositions(records, bandings, crowding, sample);
    const evaluations = await evaluateBandings(records, { positions, originals }, criteria, bandings);
    evaluations.forEach((evaluation, i) => Object.assign(bandings[i], evaluation));
    summary.sampled = positions.length;
  }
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

/** Suggests a threshold for an input. For Jaccard it compares bandings too, which needs none. */
export async function tune(input?: Input, options: TuneOptions = {}): Promise<Tuning> {
  const [settings, monitor] = checkOptions(TUNE_OPTIONS, options);
  const search = planSearch(settings, MATCHES);
  assertSensible(input, settings, search);
  const { hasBands } = measureOf(search.criteria);
  engineFor('tune', { search, resources: settings });
  // The first pass serves the suggestion. It needs a loose banding, and every record unless those are all to be held.
  const sample = hasBands || settings.histogram ? undefined : settings.sample;
  const banding = hasBands ? SAMPLE_BANDING : undefined;
  const reading = { ...planReading(input ?? [], settings, search), banding, sample };
  const summary = startSummary(search, reading.analysis, monitor);
  return Run.of({ resources: settings, monitor, summary }, async (run) => {
    const sink = run.outputs.openIfNamed(settings.output, 'the results');
    if (sink) checkFormat(sink, settings);
    const stats = run.outputs.openIfNamed(settings.stats, '--stats');
    const opened = await openInput(run, reading);
    const tuning: Tuning = { bandings: hasBands ? bandingRows(search, settings) : [], summary };
    if (input !== undefined)
      await measure(await gatherEvidence(run, opened, search), search, settings, options, tuning);
    if (sink) await write(run, sink, settings, tuning);
    await run.finish(stats);
    return tuning;
  });
}
