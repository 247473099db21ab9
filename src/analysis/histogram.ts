// How alike records are in general: the scores of all pairs in a sample.

import { Status } from '../kernel/codes.js';
import { findDistinct } from '../pipeline/candidates.js';
import { vectorsOf } from './examine.js';
import { loadMatrix, requireMatrix } from '../records/matrix.js';
import { paceReporter } from '../runtime/time-left.js';
import { lotLimit, lotOf, type Sample } from '../records/sample.js';
import { Scorer } from '../measures/scorer.js';
import type { FeatureSets } from '../records/feature-sets.js';
import type { Job } from '../run/run.js';

const BINS = 50;
const HISTOGRAM_SAMPLE: Sample = { count: 1000 };

/** The pairs that score `from` or more, and less than `to`. The last bin includes 1. */
export interface Bin {
  from: number;
  to: number;
  pairs: number;
}

export interface Histogram {
  /** How many were in the sample. */
  records: number;
  bins: Bin[];
}

/** The product alone would put 29/50 a bin too low, so the edge itself decides. */
function binOf(score: number): number {
  const nearest = Math.round(score * BINS);
  return Math.min(score < nearest / BINS ? nearest - 1 : nearest, BINS - 1);
}

function binsOf(counts: ArrayLike<number>): Bin[] {
  return Array.from(counts, (pairs, bin) => ({ from: bin / BINS, to: (bin + 1) / BINS, pairs }));
}

/** Some of the compared records, by position. A smaller sample lies within a larger one. @internal */
export function samplePositions({ collection, settings }: Job, sample: Sample): Int32Array {
  const compared = collection.positionsWith(Status.Compared);
  const lot = (position: number): number => lotOf(position, settings.seed);
  const limit = lotLimit(sample, Uint32Array.from(compared, lot));
  return compared.filter((position) => lot(position) < limit);
}

/** Terms weigh what they do in the whole collection, so that a pair scores as it does there. */
async function setsAt({ pool, collection, plan }: Job, positions: Int32Array): Promise<FeatureSets> {
  if (plan.weighting) return vectorsOf(pool, collection, collection.locate(positions), plan.weighting);
  const { originals } = await findDistinct(pool, collection, false);
  await requireMatrix(pool, collection, positions);
  return (await loadMatrix(pool, collection, positions, originals, undefined)).sets;
}

/** Scores every pair of a seeded sample, under the job's measure. Call it after `job.read()`. @internal */
export async function sampleHistogram(job: Job, sample: Sample = HISTOGRAM_SAMPLE): Promise<Histogram> {
  const positions = samplePositions(job, sample);
  const counts = new Float64Array(BINS);
  if (positions.length > 1) {
    const scorer = new Scorer(await setsAt(job, positions), { measure: job.plan.criteria.measure, threshold: 0 });
    const report = paceReporter(job.monitor, positions.length, 2, 'A smaller --sample is faster.');
    for (let x = 1; x < positions.length; x++) {
      for (let y = 0; y < x; y++) counts[binOf(scorer.score(x, y) || 0)]++;
      report(x + 1);
      await job.monitor.breathe();
    }
  }
  return { records: positions.length, bins: binsOf(counts) };
}
