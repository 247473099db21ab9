// Scores whole records: one set each, or prose and code joined by their harmonic mean.

import type { FeatureSets } from '../structures/feature-sets.js';
import type { Matches } from '../structures/matches.js';
import { shareScope } from '../structures/scopes.js';
import { harmonicMean, rounded, type Criteria, type Similarity } from './similarity.js';

const CODE = 1;

export class Scorer {
  /** How many pairs were scored. */
  scored = 0;
  /** It may be raised as better matches turn up. */
  threshold: number;
  /** One for each part. */
  readonly similarities: Similarity[];

  /** `languageOf` is asked only under `sameCodeLanguage`, and only about pairs that match otherwise. */
  constructor(
    readonly sets: FeatureSets,
    readonly criteria: Criteria,
    similarity: (sets: FeatureSets, criteria: Criteria) => Similarity,
    readonly languageOf?: (record: number) => string | null,
  ) {
    this.threshold = criteria.threshold;
    this.similarities = Array.from({ length: sets.parts }, () => similarity(sets, criteria));
  }

  /** The score if it is a match, and else 0. Fastest when `x` stays the same from call to call. */
  match(x: number, y: number): number {
    const { requireCode, sameCodeLanguage } = this.criteria;
    if (!shareScope(this.sets, x, y)) return 0;
    if (requireCode && !this.#bothHave(CODE, x, y)) return 0;
    const score = this.score(x, y, this.threshold);
    if (score === 0 || score < this.threshold) return 0;
    return sameCodeLanguage && this.languageOf?.(x) !== this.languageOf?.(y) ? 0 : score;
  }

  /** May give up with 0 once the score cannot reach `floor`. */
  score(x: number, y: number, floor = 0): number {
    this.scored++;
    if (this.sets.parts === 1) return this.similarities[0].score(x, y, floor);
    const hasProse = this.#bothHave(0, x, y);
    const hasCode = this.#bothHave(CODE, x, y);
    if (!hasProse || !hasCode) return hasProse || hasCode ? this.partScore(hasCode ? CODE : 0, x, y, floor) : 0;
    // Even beside a perfect part, the other has to reach this.
    const least = floor / (2 - floor);
    const prose = this.partScore(0, x, y, least);
    const code = prose > 0 ? this.partScore(CODE, x, y, least) : 0;
    return code > 0 ? rounded(harmonicMean(prose, code)) : 0;
  }

  /** NaN if either record lacks the part. */
  partScore(part: number, x: number, y: number, floor = 0): number {
    const { parts } = this.sets;
    if (x === y) return this.#bothHave(part, x, y) ? 1 : NaN;
    return this.#bothHave(part, x, y) ? this.similarities[part].score(x * parts + part, y * parts + part, floor) : NaN;
  }

  #bothHave(part: number, x: number, y: number): boolean {
    const { offsets, parts } = this.sets;
    return (
      offsets[x * parts + part + 1] > offsets[x * parts + part] &&
      offsets[y * parts + part + 1] > offsets[y * parts + part]
    );
  }
}

/** The prose and code score of each pair in turn. A negative record has none. */
export function partScores(scorer: Scorer, { a, b }: Matches): Float64Array {
  return new Float64Array(2 * a.length).map((_, i) =>
    Math.min(a[i >> 1], b[i >> 1]) < 0 ? NaN : scorer.partScore(i & 1, a[i >> 1], b[i >> 1]),
  );
}
