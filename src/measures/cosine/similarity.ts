// The cosine of two unit vectors.

import { SINGLETON, SLACK, type FeatureSets } from '../../structures/feature-sets.js';
import { rounded, type Similarity } from '../similarity.js';

const FILTER_SIZE = 1 << 13;

class Cosine implements Similarity {
  /** The weights of one set, by feature. */
  readonly #spread: Float64Array;
  /** Whether it may have a feature, by the feature's low bits. This stays in the cache, as `#spread` does not. */
  readonly #mayHave = new Uint8Array(FILTER_SIZE);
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
    for (let i = offsets[y], end = offsets[y + 1]; i < end; i++) {
      const other = spread[items[i] * mayHave[items[i] & (FILTER_SIZE - 1)]];
      sum += other * weights[i];
      if ((spare -= weights[i] * weights[i] * +(other === 0)) < 0) return 0;
    }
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
      this.#spread[items[i]] = this.#mayHave[items[i] & (FILTER_SIZE - 1)] = 0;
    for (let i = offsets[x]; i < offsets[x + 1]; i++) {
      this.#spread[items[i]] = this.weights[i];
      this.#mayHave[items[i] & (FILTER_SIZE - 1)] = 1;
    }
    this.#spread[SINGLETON] = 0;
    this.#spreadSet = x;
  }
}

export const cosineOf = (sets: FeatureSets): Similarity => new Cosine(sets);
