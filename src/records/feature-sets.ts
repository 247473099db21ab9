// Records as sets of numbered features, and what a measure does with them.

import type { Lists } from '../structures/sparse-rows.js';

/** Stands for any feature that no other record has. It can occur many times in one set, and is never shared. */
export const LONER = 0;

/** List `record * parts + part` holds the distinct features of that part, in order of first occurrence. */
export interface FeatureSets extends Lists {
  /** 1, or 2 for prose and code. */
  parts: number;
  /** Features are numbered below this. */
  vocabulary: number;
  /** For cosine, each item's share of a vector of length 1. */
  weights?: Float64Array | undefined;
}

export function recordCount({ offsets, parts }: FeatureSets): number {
  return (offsets.length - 1) / parts;
}

/** Bounds are loosened by this much, so that rounding never rules a match out. */
export const SLACK = 1e-6;

/**
 * Scores two sets, given by the numbers of their lists. For filtering, a set's features have a mass: 1 each, or the
 * square of their weight. Its reach at a feature is the mass of that one and all that are commoner.
 */
export interface Measure {
  /** May give up with 0 once the score cannot reach `floor`. Fastest when `x` stays the same from call to call. */
  score(x: number, y: number, floor: number): number;
  /** Whether two sets can match if the rarest feature that they share has this reach in each. */
  mayMatch(x: number, y: number, reachX: number, reachY: number, threshold: number): boolean;
  /** At the rarest feature that two matching sets share, both have the reach `prefix`, and one has `head`. */
  leastReach(x: number, threshold: number): { prefix: number; head: number };
}
