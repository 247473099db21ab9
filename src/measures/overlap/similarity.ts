// Scores by the number of shared features.

import {
  recordCount,
  SINGLETON,
  SLACK,
  type CandidateGenerator,
  type FeatureSets,
} from '../../structures/feature-sets.js';
import { postingsOf } from '../../structures/postings.js';
import type { Similarity } from '../similarity.js';

/**
 * What the shared features are divided by: all features of the two, those of the smaller, those of `x`, or those of
 * the set in the later row, which with two sides is from the second.
 */
export type Base = 'union' | 'smaller' | 'first' | 'later';

function overlapScore(base: Base, shared: number, sizeX: number, sizeY: number): number {
  // Division rounds correctly, so 3/10 is the very number that "0.3" is read as.
  return shared / (base === 'union' ? sizeX + sizeY - shared : base === 'first' ? sizeX : Math.min(sizeX, sizeY));
}

export class Overlap implements Similarity {
  /** For each feature, the last marked set that has it. */
  readonly #marks: Int32Array;
  #marked = -1;

  constructor(
    readonly sets: FeatureSets,
    readonly base: Base,
  ) {
    this.#marks = new Int32Array(sets.vocabulary).fill(-1);
  }

  score(x: number, y: number, floor: number): number {
    const { offsets, items } = this.sets;
    const marks = this.#marks;
    if (this.#marked !== x) {
      for (let i = offsets[x]; i < offsets[x + 1]; i++) marks[items[i]] = x;
      marks[SINGLETON] = -1;
      this.#marked = x;
    }
    if (this.base === 'later') return this.#countMarked(x, y) / this.#size(Math.max(x, y));
    const needed = Math.ceil(this.#needed(x, y, floor));
    let shared = this.#size(y);
    for (let i = offsets[y], end = offsets[y + 1]; i < end; i++) {
      if (marks[items[i]] !== x && --shared < needed) return 0;
    }
    return overlapScore(this.base, shared, this.#size(x), this.#size(y));
  }

  mayMatch(x: number, y: number, massX: number, massY: number, threshold: number): boolean {
    return Math.min(massX, massY) >= this.#needed(x, y, threshold);
  }

  /** Jaccard needs a share t of each set and 2t/(1 + t) of the smaller. Containment needs t of the smaller. */
  leastSuffixMass(x: number, threshold: number): { prefix: number; head: number } {
    const share = threshold * this.#size(x) - SLACK;
    return this.base === 'union' ? { prefix: share, head: (2 * share) / (1 + threshold) } : { prefix: 0, head: share };
  }

  #countMarked(x: number, y: number): number {
    const { offsets, items } = this.sets;
    let shared = 0;
    for (let i = offsets[y]; i < offsets[y + 1]; i++) if (this.#marks[items[i]] === x) shared++;
    return shared;
  }

  #size(x: number): number {
    return this.sets.offsets[x + 1] - this.sets.offsets[x];
  }

  /** The fewest features that the two must share. */
  #needed(x: number, y: number, threshold: number): number {
    const sizeX = this.#size(x);
    const sizeY = this.#size(y);
    if (this.base === 'union') return (threshold / (1 + threshold)) * (sizeX + sizeY) - SLACK;
    return threshold * (this.base === 'first' ? sizeX : Math.min(sizeX, sizeY)) - SLACK;
  }
}

/** Counts the features that each record shares with `x`, through their postings. */
export function overlapCandidates(sets: FeatureSets, base: Base): CandidateGenerator {
  const { offsets, records } = postingsOf(sets);
  const shared = new Int32Array(recordCount(sets));
  const touched = new Int32Array(shared.length);
  const size = (set: number): number => sets.offsets[set + 1] - sets.offsets[set];
  return (x, consider, floor) => {
    for (let part = 0, set = x * sets.parts; part < sets.parts; part++, set++) {
      let count = 0;
      for (let i = sets.offsets[set]; i < sets.offsets[set + 1]; i++) {
        for (let j = offsets[sets.items[i]], end = offsets[sets.items[i] + 1]; j < end; j++) {
          if (shared[records[j]]++ === 0) touched[count++] = records[j];
        }
      }
      for (let i = 0; i < count; i++) {
        const y = touched[i];
        if (overlapScore(base, shared[y], size(set), size(y * sets.parts + part)) >= floor() - SLACK) consider(y);
        shared[y] = 0;
      }
    }
  };
}
