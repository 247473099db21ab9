// tf × idf.

import type { FeatureSets } from '../../structures/feature-sets.js';
import type { SparseRows } from '../../structures/sparse-rows.js';
import type { Criteria } from '../similarity.js';

export interface Weighting {
  tf: 'log' | 'raw';
  idf: 'smooth' | 'spark' | 'none';
}

export function weightingOf({ options }: Criteria): Weighting {
  const { tf = 'log', idf = 'smooth' } = (options ?? {}) as Partial<Weighting>;
  return { tf, idf };
}

/** The weight of a feature that `frequency` of `count` records have. */
export function inverseFrequency({ idf }: Weighting, count: number, frequency: number): number {
  return idf === 'none' ? 1 : Math.log((count + 1) / (frequency + 1)) + (idf === 'smooth' ? 1 : 0);
}

/** Most terms are this rare, so their idf is looked up. */
const RARE = 256;

/** For each part, the idf of each feature. */
export function idfsOf(frequencies: Int32Array, partCounts: readonly number[], weighting: Weighting): Float64Array[] {
  return partCounts.map((count) => {
    const rare = new Float64Array(RARE).map((_, frequency) => inverseFrequency(weighting, count, frequency));
    const idf = new Float64Array(frequencies.length);
    for (let term = 0; term < idf.length; term++)
      idf[term] =
        frequencies[term] < RARE ? rare[frequencies[term]] : inverseFrequency(weighting, count, frequencies[term]);
    return idf;
  });
}

const LOG_TF = Float64Array.from({ length: 256 }, (_, count) => 1 + Math.log(count));

export function termWeight(tf: Weighting['tf'], count: number): number {
  return tf === 'raw' ? count : count < LOG_TF.length ? LOG_TF[count] : 1 + Math.log(count);
}

/** Writes each set's unit vector to `weights`, which may be `counts`. `idfs` has a table by feature for each part. */
export function weigh(
  { offsets, items }: SparseRows,
  counts: Int32Array | Float64Array,
  idfs: readonly Float64Array[],
  { tf }: Weighting,
  weights: Float64Array = new Float64Array(items.length),
): Float64Array {
  for (let set = 0; set + 1 < offsets.length; set++) {
    const idf = idfs[set % idfs.length];
    const end = offsets[set + 1];
    let squares = 0;
    for (let i = offsets[set]; i < end; i++) {
      const weight = termWeight(tf, counts[i]) * idf[items[i]];
      weights[i] = weight;
      squares += weight * weight;
    }
    const scale = squares > 0 ? 1 / Math.sqrt(squares) : 0;
    for (let i = offsets[set]; i < end; i++) weights[i] *= scale;
  }
  return weights;
}

/** The idfs by a batch's own numbers for the features. `numbers` gives those that `idfs` goes by. */
export function batchIdfs(numbers: Int32Array, idfs: readonly Float64Array[]): Float64Array[] {
  return idfs.map((idf) => {
    const table = new Float64Array(numbers.length);
    for (let i = 0; i < numbers.length; i++) table[i] = idf[numbers[i]];
    return table;
  });
}

/** For each part of a record, its features as they are spelt, heaviest first. */
export function heaviestTerms(
  { offsets, weights, parts }: FeatureSets,
  record: number,
  spelt: readonly { features: readonly string[] }[],
): { term: string; weight: number }[][] {
  return spelt.map(({ features }, part) =>
    features
      .map((term, i) => ({ term, weight: weights![offsets[record * parts + part] + i] }))
      .sort((a, b) => b.weight - a.weight),
  );
}
