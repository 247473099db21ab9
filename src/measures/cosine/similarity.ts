// The cosine of tf × idf vectors.

import type { Lists } from '../../structures/sparse-rows.js';
import { LONER, SLACK, type FeatureSets, type Measure } from '../../records/feature-sets.js';

export interface Weighting {
  tf: 'log' | 'raw';
  idf: 'smooth' | 'spark' | 'none';
}

/** To nine decimals, so that equal texts score 1, and the order of summing cannot decide a tie. */
export function rounded(score: number): number {
  return Math.round(score * 1e9) / 1e9;
}

/** The weight of a feature that `frequency` of `count` records have. */
export function inverseFrequency({ idf }: Weighting, count: number, frequency: number): number {
  return idf === 'none' ? 1 : Math.log((count + 1) / (frequency + 1)) + (idf === 'smooth' ? 1 : 0);
}

const LOG_TF = Float64Array.from({ length: 256 }, (_, count) => 1 + Math.log(count));

export function termWeight(tf: Weighting['tf'], count: number): number {
  return tf === 'raw' ? count : count < LOG_TF.length ? LOG_TF[count] : 1 + Math.log(count);
}

/** Writes each set's unit vector to `weights`. `idfs` has a table by feature for each part. */
export function weigh(
  { offsets, items }: Lists,
  counts: Int32Array,
  idfs: readonly Float64Array[],
  { tf }: Weighting,
  weights: Float64Array,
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

/** The vectors of a batch that has its own numbers for the features. */
export function weighBatch(
  { offsets, items }: Lists,
  counts: Int32Array,
  numbers: Int32Array,
  idfs: readonly Float64Array[],
  weighting: Weighting,
): FeatureSets {
  const own = batchIdfs(numbers, idfs);
  const weights = weigh({ offsets, items }, counts, own, weighting, new Float64Array(items.length));
  return { offsets, items, weights, parts: idfs.length, vocabulary: numbers.length };
}

const FILTER_SIZE = 1 << 13;

export class Cosine implements Measure {
  /** The weights of one set, by feature. */
  readonly #spread: Float64Array;
  /** Whether it may have a feature, by the feature's low bits. This stays in the cache, as `#spread` does not. */
  readonly #mayHave = new Uint8Array(FILTER_SIZE);
  #spreadSet = -1;

  constructor(
    readonly sets: FeatureSets,
    readonly weights: Float64Array,
  ) {
    this.#spread = new Float64Array(sets.vocabulary);
  }

  /** Sums in the order of `y`'s features. */
  score(x: number, y: number, floor: number): number {
    if (this.#spreadSet !== x) this.#spreadOut(x);
    const { offsets, items } = this.sets;
    const { weights } = this;
    const spread = this.#spread;
    const mayHave = this.#mayHave;
    // The cosine is at most the length of the part of y that x has too.
    let spare = 1 - floor * floor + SLACK;
    let sum = 0;
    for (let i = offsets[y], end = offsets[y + 1]; i < end; i++) {
      const other = spread[items[i] * mayHave[items[i] & (FILTER_SIZE - 1)]];
      sum += other * weights[i];
      if ((spare -= weights[i] * weights[i] * +(other === 0)) < 0) return 0;
    }
    return rounded(sum);
  }

  /** Cauchy and Schwarz, on all that is left of the two (Anastasiu and Karypis, 2014). */
  mayMatch(_x: number, _y: number, reachX: number, reachY: number, threshold: number): boolean {
    return reachX * reachY >= threshold * threshold - SLACK;
  }

  leastReach(_x: number, threshold: number): { prefix: number; head: number } {
    return { prefix: threshold * threshold - SLACK, head: threshold - SLACK };
  }

  #spreadOut(x: number): void {
    const { offsets, items } = this.sets;
    const previous = this.#spreadSet;
    for (let i = offsets[Math.max(previous, 0)]; i < offsets[previous + 1]; i++)
      this.#spread[items[i]] = this.#mayHave[items[i] & (FILTER_SIZE - 1)] = 0;
    for (let i = offsets[x]; i < offsets[x + 1]; i++) {
      this.#spread[items[i]] = this.weights[i];
      this.#mayHave[items[i] & (FILTER_SIZE - 1)] = 1;
    }
    this.#spread[LONER] = 0;
    this.#spreadSet = x;
  }
}
