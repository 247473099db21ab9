import { Growing } from './arrays.js';

/** How many matches are passed on at a time. */
export const BATCH_SIZE = 4096;

/** Stands where a match has no other record, as in the removal of a malformed one. */
export const NO_RECORD = -1;
/** Stands for a query that is none of the records. */
export const OUTSIDE_QUERY = -2;

/** How each member of a group is linked to its first record. */
export type Link = 'direct' | 'connected';
/** `pairs` finds every match. */
export type Goal = 'pairs' | Link;

/** Pairs of records, with their scores. */
export interface Matches {
  a: Int32Array;
  b: Int32Array;
  scores: Float64Array;
}

/** From matches of indexes among `positions`. */
export function atPositions({ a, b, scores }: Matches, positions: Int32Array): Matches {
  return { a: a.map((i) => positions[i]), b: b.map((i) => positions[i]), scores };
}

export class MatchList {
  readonly #a = new Growing(Int32Array);
  readonly #b = new Growing(Int32Array);
  readonly #scores = new Growing(Float64Array);

  get length(): number {
    return this.#a.length;
  }

  push(a: number, b: number, score: number): void {
    this.#a.push(a);
    this.#b.push(b);
    this.#scores.push(score);
  }

  addAll({ a, b, scores }: Matches): void {
    for (let i = 0; i < a.length; i++) this.push(a[i], b[i], scores[i]);
  }

  /** Views that hold until the next push. */
  view(): Matches {
    return { a: this.#a.view(), b: this.#b.view(), scores: this.#scores.view() };
  }

  clear(): void {
    this.#a.length = this.#b.length = this.#scores.length = 0;
  }

  /** Returns the matches so far, and starts again. */
  take(): Matches {
    const matches = { a: this.#a.toArray(), b: this.#b.toArray(), scores: this.#scores.toArray() };
    this.clear();
    return matches;
  }
}
