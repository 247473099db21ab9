// Exact Jaccard scores of feature sets.

import type { Lists } from './lists.js';

/** Each record's distinct features, numbered below `vocabulary`, in no order. */
export interface FeatureSets extends Lists {
  vocabulary: number;
}

/** Bounds are loosened by this much, so that rounding never rules a match out. */
export const SLACK = 1e-9;

export class Jaccard {
  /** How many pairs were scored. */
  scored = 0;
  /** For each feature, the last marked record that has it. */
  readonly #marks: Int32Array;
  #marked = -1;

  constructor(
    readonly sets: FeatureSets,
    readonly threshold: number,
  ) {
    this.#marks = new Int32Array(sets.vocabulary).fill(-1);
  }

  size(record: number): number {
    return this.sets.offsets[record + 1] - this.sets.offsets[record];
  }

  /** The fewest features that two records must share to match. */
  overlapNeeded(x: number, y: number): number {
    return Math.ceil((this.threshold / (1 + this.threshold)) * (this.size(x) + this.size(y)) - SLACK);
  }

  /** The score if it is a match, and else 0. Fastest when `x` stays the same from call to call. */
  match(x: number, y: number): number {
    // Division rounds correctly, so 3/10 is the very number that "0.3" is read as.
    const score = this.score(x, y, this.overlapNeeded(x, y));
    return score >= this.threshold ? score : 0;
  }

  /** Gives up with 0 as soon as fewer than `needed` features can be shared. */
  score(x: number, y: number, needed = 0): number {
    const { offsets, items } = this.sets;
    const marks = this.#marks;
    if (this.#marked !== x) for (let i = offsets[x]; i < offsets[x + 1]; i++) marks[items[i]] = x;
    this.#marked = x;
    this.scored++;

    let shared = this.size(y);
    for (let i = offsets[y], end = offsets[y + 1]; i < end; i++) {
      if (marks[items[i]] !== x && --shared < needed) return 0;
    }
    return shared / (this.size(x) + this.size(y) - shared);
  }
}
