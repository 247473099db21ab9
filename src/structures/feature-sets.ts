// Records as sets of numbered features.

import type { Embeddings } from './embeddings.js';
import type { SparseRows } from './sparse-rows.js';

/** Stands for any feature that no other record has. It can occur many times in one set, and is never shared. */
export const SINGLETON = 0;

/** Row `record * parts + part` holds the distinct features of that part, in order of first occurrence. */
export interface FeatureSets extends SparseRows {
  /** 1, or 2 for prose and code. */
  parts: number;
  /** Features are numbered below this. */
  vocabulary: number;
  /** Each item's weight, for the measure that loaded them to read. */
  weights?: Float64Array | undefined;
  /** A vector for each record, under a measure that compares those. */
  embeddings?: Embeddings | undefined;
  /** With `--within`, the hash of each record's values. Only records of one scope can match. */
  scopes?: Float64Array | undefined;
}

export function recordCount({ offsets, parts }: FeatureSets): number {
  return (offsets.length - 1) / parts;
}

/** Bounds are loosened by this much, so that rounding never rules a match out. */
export const SLACK = 1e-6;

/** Each record's 64-bit key in each band, record after record, in two halves. The first pass keeps only `keys`. */
export interface BandKeys {
  keys: Uint32Array;
  checks: Uint32Array;
  bands: number;
}

/** Calls `consider` for each record that may score `floor()` with `x` in some part. The floor may rise meanwhile. */
export type CandidateGenerator = (x: number, consider: (y: number) => void, floor: () => number) => void;

/** The only records that a join wants as candidates of `x`. Neither end falls as `x` grows. */
export type Among = (x: number) => [from: number, to: number];

export function allCandidates(sets: FeatureSets): CandidateGenerator {
  return (_, consider) => {
    for (let y = 0, count = recordCount(sets); y < count; y++) consider(y);
  };
}
