import { Best } from '../structures/top-k.js';
import type { Scorer } from './scorer.js';

export interface Hit {
  position: number;
  similarity: number;
  /** With `--code separate`: the prose and the code score, null for a part that is lacking. */
  parts: (number | null)[];
}

/** The best records for one query, over any number of batches. */
export class Ranking {
  scored = 0;
  readonly #best: Best;
  readonly #parts = new Map<number, Hit['parts']>();

  /** The record at `self` is no neighbour. */
  constructor(
    k: number,
    private readonly self: number | undefined,
  ) {
    this.#best = new Best(k);
  }

  get isEmpty(): boolean {
    return this.#best.length === 0;
  }

  /** In the scorer's batch, the query is `x` and the record is `y`. */
  consider(scorer: Scorer, x: number, y: number, position: number): void {
    if (position === this.self) return;
    this.scored++;
    scorer.threshold = Math.max(scorer.criteria.threshold, this.#best.floor);
    const score = scorer.match(x, y);
    // Containment is NaN for a record without features.
    if (!(score > 0) || !this.#best.offer(0, position, score) || scorer.sets.parts === 1) return;
    const parts = [0, 1].map((part) => scorer.partScore(part, x, y));
    this.#parts.set(
      position,
      parts.map((part) => (Number.isNaN(part) ? null : part)),
    );
  }

  /** Best first. */
  take(): Hit[] {
    const { b, scores } = this.#best.take();
    return Array.from(b, (position, i) => ({
      position,
      similarity: scores[i],
      parts: this.#parts.get(position) ?? [],
    }));
  }
}
