// The top-k of every nearest-neighbour search, whichever candidate generator feeds it.

import { recordCount, type CandidateGenerator } from '../structures/feature-sets.js';
import { TopK } from '../structures/top-k.js';
import type { Scorer } from './scorer.js';
import type { Criteria } from './similarity.js';

export interface Hit {
  position: number;
  similarity: number;
  /** With `--code separate`: the prose and the code score, null for a part that is lacking. */
  parts: (number | null)[];
}

/** The best records for one query, over any number of batches. */
export class NearestRecords {
  /** How many candidates there were. */
  scored = 0;
  readonly #best: TopK;
  readonly #parts = new Map<number, Hit['parts']>();

  /** The record at `self` is no neighbour. */
  constructor(
    k: number,
    private readonly self?: number,
    private readonly keepsParts = true,
  ) {
    this.#best = new TopK(k);
  }

  get isEmpty(): boolean {
    return this.#best.length === 0;
  }

  /** No record that scores less can get in. */
  floor({ threshold }: Criteria): number {
    return Math.max(threshold, this.#best.floor);
  }

  /** In the scorer's batch, the query is `x` and the record is `y`. */
  consider(scorer: Scorer, x: number, y: number, position: number): void {
    if (position === this.self) return;
    this.scored++;
    scorer.threshold = this.floor(scorer.criteria);
    const score = scorer.match(x, y);
    // Containment is NaN for a record without features.
    if (!(score > 0) || !this.#best.offer(0, position, score) || scorer.sets.parts === 1 || !this.keepsParts) return;
    const parts = [0, 1].map((part) => scorer.partScore(part, x, y)).map((part) => (Number.isNaN(part) ? null : part));
    this.#parts.set(position, parts);
  }

  /** Takes over what was found in one batch. */
  merge(hits: readonly Hit[]): void {
    for (const { position, similarity, parts } of hits)
      if (position !== this.self && this.#best.offer(0, position, similarity)) this.#parts.set(position, parts);
  }

  /** Best first. It then starts again. */
  take(): Hit[] {
    const hits = this.#best
      .drain()
      .map(({ b: position, score }) => ({ position, similarity: score, parts: this.#parts.get(position) ?? [] }));
    if (this.#parts.size > 0) this.#parts.clear();
    return hits;
  }
}

/** Returns a function that ranks the candidates of one query in a batch. Records before `first` are only queries. */
export function ranker(
  scorer: Scorer,
  candidates: CandidateGenerator,
  positionOf: (record: number) => number,
  first = 0,
): (x: number, nearest: NearestRecords) => void {
  /** For each record, the last query that it was a candidate for. */
  const met = new Int32Array(recordCount(scorer.sets)).fill(-1);
  return (x, nearest) => {
    met[x] = x;
    const consider = (y: number): void => {
      if (met[y] === x || y < first) return;
      met[y] = x;
      nearest.consider(scorer, x, y, positionOf(y));
    };
    candidates(x, consider, () => nearest.floor(scorer.criteria));
  };
}
