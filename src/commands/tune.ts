import { UsageError } from '../errors.js';
import type { Input } from '../files/given.js';
import { bulkOf } from '../records/batches.js';
import { findDistinct } from '../pipeline/candidates.js';
import { sizeOf } from '../records/collection.js';
import { scout, SCOUT_BANDING } from '../analysis/score-sample.js';
import { runTrials } from '../analysis/evaluate-bandings.js';
import { candidateProbability, midpointOf, sensibleBandings, type Banding } from '../text/banding.js';
import type { Sample } from '../records/sample.js';
import type { Hooks } from '../runtime/monitor.js';
import { BANDING, INPUT, OUTPUT, RESOURCES, TEXT, TUNING } from '../options/catalogue.js';
import { settle, type Given, type Settings } from '../options/settings.js';
import { checkFormat } from '../output/results.js';
import type { Sink } from '../files/sink.js';
import { bandingScreen, bandingTable, histogramScreen, histogramTable, type BandingRow } from '../output/tuning.js';
import { sampleHistogram, samplePositions, type Histogram } from '../analysis/histogram.js';
import { createJob, type Job } from '../run/run.js';
import { DEFAULT_RECALL, MATCHES, planSearch, type Plan } from '../run/plan.js';
import { suggest, type Suggestion } from '../analysis/suggestion.js';
import type { Summary } from '../run/summary.js';

const CATALOGUE = { ...INPUT, ...TEXT, ...BANDING, ...TUNING, ...OUTPUT, ...RESOURCES };
/** The options that the suggested command takes over. */
const CARRIED = [...Object.keys({ ...INPUT, ...TEXT, ...RESOURCES }), 'recall', 'seed'];

export type TuneOptions = Given<typeof CATALOGUE> & Hooks;
type TuneSettings = Settings<typeof CATALOGUE>;

export interface Tuning {
  /** With an input, and without `histogram`, each has its measurements. */
  bandings: BandingRow[];
  histogram?: Histogram;
  /** With an input. */
  suggestion?: Suggestion;
  summary: Summary;
}

/** Unless the user names a sample, bandings run on no more than these: records, their bytes, and pairs in buckets. */
const TRIAL_RECORDS = 20_000;
const TRIAL_BYTES = 1 << 25;
const TRIAL_CROWDING = 2.5e7;

function assertSensible(input: Input | undefined, settings: TuneSettings): void {
  if (input === undefined && (settings.histogram || settings.sample)) {
    throw new UsageError(
      `${settings.histogram ? '--histogram' : '--sample'} needs records.\nName an input, as in twinsift tune posts.csv --histogram.`,
    );
  }
  if (settings.histogram && settings.try)
    throw new UsageError('--histogram and --try each make a table of their own.\nRun tune once for each.');
}

function bandingRows({ criteria: { threshold }, banding: chosen }: Plan, settings: TuneSettings): BandingRow[] {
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

/** The records that the bandings run on. They are all in memory at once. */
function trialPositions(job: Job, bandings: readonly Banding[], crowding: number, sample?: Sample): Int32Array {
  const { budget, bench } = job.pool;
  const positions = samplePositions(job, sample ?? { count: TRIAL_RECORDS });
  const bytes = positions.reduce((sum, position) => sum + bulkOf(job.collection, position), 0);
  const bands = Math.max(0, ...bandings.map((banding) => banding.bands)) * bench.parts;
  const cost = budget.costWithTable(sizeOf(job.collection, positions), bands);
  if (sample) budget.require(cost, 'a sample of this size needs', ', or a smaller --sample');
  if (sample || positions.length === 0) return positions;
  const count = Math.min(
    positions.length * Math.min(1, TRIAL_BYTES / bytes, budget.free / cost),
    job.summary.compared * Math.sqrt(TRIAL_CROWDING / crowding),
  );
  return samplePositions(job, { count: Math.max(Math.floor(count), 2) });
}

async function measure(job: Job, settings: TuneSettings, options: TuneOptions, tuning: Tuning): Promise<void> {
  await job.read();
  const { pool, collection, summary } = job;
  const distinct = await findDistinct(pool, collection, true);
  const { originals } = distinct;
  const scouting = await scout(pool, collection, distinct);
  const carried = Object.fromEntries(Object.entries(options).filter(([name]) => CARRIED.includes(name)));
  summary.suggestion = tuning.suggestion = suggest(job, scouting.matches, originals, carried);
  summary.scored = scouting.matches.a.length;

  if (settings.histogram) {
    tuning.histogram = await sampleHistogram(job, settings.sample);
    summary.sampled = tuning.histogram.records;
    return;
  }
  const positions = trialPositions(job, tuning.bandings, scouting.crowding, settings.sample);
  const trials = await runTrials(pool, collection, { positions, originals }, job.plan.criteria, tuning.bandings);
  trials.forEach((trial, i) => Object.assign(tuning.bandings[i], trial));
  summary.sampled = positions.length;
}

async function write(job: Job, sink: Sink, settings: TuneSettings, { bandings, histogram }: Tuning): Promise<void> {
  const { summary, plan } = job;
  if (sink.columns && (settings.format ?? 'table') === 'table') {
    const screen = histogram
      ? histogramScreen(histogram.bins, sink.columns)
      : bandingScreen(bandings, plan.criteria.threshold, sink.columns);
    summary.complete = await job.outputs.pour(sink, screen);
  } else {
    const table = histogram ? histogramTable(histogram.bins) : bandingTable(bandings, summary.sampled !== undefined);
    await job.writeTable(sink, table, settings);
  }
}

/** Compares bandings for a Jaccard threshold. With an input, it runs them, and suggests a threshold. */
export async function tune(input?: Input, options: TuneOptions = {}): Promise<Tuning> {
  const { signal, onProgress, onWarning, ...given } = options;
  const settings = settle(CATALOGUE, given);
  assertSensible(input, settings);
  const plan = planSearch(settings, MATCHES);
  // The first pass serves the suggestion, which needs every record and a loose banding.
  const reading = { ...given, ...SCOUT_BANDING, hashes: undefined, recall: undefined, sample: undefined };
  const [job] = createJob(CATALOGUE, input ?? [], { ...reading, signal, onProgress, onWarning });
  const { method, banding, recall } = plan;
  const summary = Object.assign(job.summary, { method, bands: banding?.bands, rows: banding?.rows, recall });
  try {
    const sink = job.outputs.openIfNamed(settings.output, 'the results');
    if (sink) checkFormat(sink, settings);
    const stats = job.outputs.openIfNamed(settings.stats, '--stats');
    await job.open();
    const tuning: Tuning = { bandings: bandingRows(plan, settings), summary };
    if (input !== undefined) await measure(job, settings, options, tuning);
    if (sink) await write(job, sink, settings, tuning);
    await job.finish(stats);
    return tuning;
  } finally {
    await job.close();
  }
}
