// How alike records are in general: the scores of all pairs in a sample.

import { measureOf, scorerOf } from '../measures/index.js';
import type { Criteria } from '../measures/similarity.js';
import { bySide, type Corpus } from '../records/collection.js';
import { samplePositions, type Sample } from '../records/sample.js';
import { scoringProgress } from '../runtime/time-left.js';
import { shareScope } from '../structures/scopes.js';
import { stepOf } from './report/data.js';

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

const binOf = (score: number): number => Math.min(stepOf(score || 0, BINS), BINS - 1);
const binsOf = (counts: Float64Array): Bin[] =>
  Array.from(counts, (pairs, bin) => ({ from: bin / BINS, to: (bin + 1) / BINS, pairs }));

/** @internal */
export function histogramOf(scores: Float64Array, records: number): Histogram {
  const counts = new Float64Array(BINS);
  for (const score of scores) counts[binOf(score)]++;
  return { records, bins: binsOf(counts) };
}

/** Scores every pair of a seeded sample that lies in one scope, and on both sides if there are two. @internal */
export async function sampleHistogram(
  corpus: Corpus,
  criteria: Criteria,
  sample = HISTOGRAM_SAMPLE,
): Promise<Histogram> {
  const { monitor, context } = corpus.pool;
  const positions = samplePositions(corpus.collection, sample, context.setup.seed);
  const counts = new Float64Array(BINS);
  if (positions.length > 1) {
    const scorer = scorerOf(await measureOf(criteria).sample(corpus, positions, criteria), criteria);
    const report = scoringProgress(monitor, positions.length, 2, 'A smaller --sample is faster.');
    const [{ length: firstSide }, other] = bySide(corpus.collection, positions);
    for (let x = other ? firstSide : 1; x < positions.length; x++) {
      for (let y = 0; y < Math.min(x, firstSide); y++)
        if (shareScope(scorer.sets, x, y)) counts[binOf(scorer.score(x, y))]++;
      report(x + 1);
      await monitor.yieldToEventLoop();
    }
  }
  return { records: positions.length, bins: binsOf(counts) };
}
