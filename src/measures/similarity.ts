// What makes a pair a match, and how a measure scores two sets.

/** It can be posted to a worker. */
export interface Criteria {
  measure: string;
  threshold: number;
  /** Whether an asymmetric measure scores from the side of the record that would be removed. */
  directed?: boolean | undefined;
  requireCode?: boolean | undefined;
  sameCodeLanguage?: boolean | undefined;
  /** The options that only some measures take, as far as they were given. */
  options?: Readonly<Record<string, unknown>>;
}

/**
 * Scores two sets, given by the numbers of their rows. For prefix filtering, each feature of a set has a mass. With the
 * features ordered from rare to common, the suffix mass at a feature is its own and that of all that follow. A measure
 * that is never joined by prefixes needs only `score`.
 */
export interface Similarity {
  /** May give up with 0 once the score cannot reach `floor`. Fastest when `x` stays the same from call to call. */
  score(x: number, y: number, floor: number): number;
  /** By its place among the items of all sets. Without this each has mass 1, which spares a crowded join a sixth of its time. */
  massOf?(item: number): number;
  /** Whether two sets can match, if they have these suffix masses at the rarest feature that they share. */
  mayMatch?(x: number, y: number, massX: number, massY: number, threshold: number): boolean;
  /** At the rarest feature that two matching sets share, both have the suffix mass `prefix`, and one has `head`. */
  leastSuffixMass?(x: number, threshold: number): { prefix: number; head: number };
}

/** To nine decimals, so that equal texts score 1, and the order of summing cannot decide a tie. */
export function rounded(score: number): number {
  return Math.round(score * 1e9) / 1e9;
}

/** Joins a prose and a code score. Each is NaN if either record lacks that part, and the other then stands alone. */
export function harmonicMean(prose: number, code: number): number {
  if (Number.isNaN(prose) || Number.isNaN(code)) return prose || code || 0;
  return (2 * prose * code) / (prose + code) || 0;
}
