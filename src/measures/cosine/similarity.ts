// The cosine of two unit vectors.

import { SINGLETON, SLACK, type FeatureSets } from '../../structures/feature-sets.js';
import { rounded, type Similarity } from '../similarity.js';

const FILTER_MASK = (1 << 13) - 1;

class Cosine implements Similarity {
  /** The weights of one set, by feature. */
  readonly #spread: Float64Array;
  /** Whether it may have a feature, by the feature's low bits. This stays in the cache, as `#spread` does not. */
  readonly #mayHave = new Uint8Array(FILTER_MASK + 1);
  #spreadSet = -1;

  readonly weights: Float64Array;

  constructor(readonly sets: FeatureSets) {
    this.weights = sets.weights!;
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
    let i = offsets[y];
    const end = offsets[y + 1];
    // Four at a time, as V8 checks the arrays anew in each turn. No branch asks whether x has a feature, as the
    // processor could not guess it: one that x lacks reads the 0 of `SINGLETON`.
    for (; i + 4 <= end; i += 4) {
      const hasA = mayHave[items[i] & FILTER_MASK];
      const hasB = mayHave[items[i + 1] & FILTER_MASK];
      const hasC = mayHave[items[i + 2] & FILTER_MASK];
      const hasD = mayHave[items[i + 3] & FILTER_MASK];
      sum += spread[items[i] & -hasA] * weights[i];
      sum += spread[items[i + 1] & -hasB] * weights[i + 1];
      sum += spread[items[i + 2] & -hasC] * weights[i + 2];
      sum += spread[items[i + 3] & -hasD] * weights[i + 3];
      spare -= weights[i] * weights[i] * (hasA ^ 1) + weights[i + 1] * weights[i + 1] * (hasB ^ 1);
      spare -= weights[i + 2] * weights[i + 2] * (hasC ^ 1) + weights[i + 3] * weights[i + 3] * (hasD ^ 1);
      if (spare < 0) return 0;
    }
    for (; i < end; i++) sum += spread[items[i]] * weights[i];
    return rounded(sum);
  }

  massOf(item: number): number {
    return this.weights[item] * this.weights[item];
  }

  /** Cauchy and Schwarz, on all that is left of the two (Anastasiu and Karypis, 2014). */
  mayMatch(_x: number, _y: number, massX: number, massY: number, threshold: number): boolean {
    return massX * massY >= threshold * threshold - SLACK;
  }

  leastSuffixMass(_x: number, threshold: number): { prefix: number; head: number } {
    return { prefix: threshold * threshold - SLACK, head: threshold - SLACK };
  }

  #spreadOut(x: number): void {
    const { offsets, items } = this.sets;
    const previous = this.#spreadSet;
    for (let i = offsets[Math.max(previous, 0)]; i < offsets[previous + 1]; i++)
      this.#spread[items[i]] = this.#mayHave[items[i] & FILTER_MASK] = 0;
    for (let i = offsets[x]; i < offsets[x + 1]; i++) {
      if (items[i] === SINGLETON) continue;
      this.#spread[items[i]] = this.weights[i];
      this.#mayHave[items[i] & FILTER_MASK] = 1;
    }
    this.#spreadSet = x;
  }
}

export const cosineOf = (sets: FeatureSets): Similarity => new Cosine(sets);
