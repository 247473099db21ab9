// Counts passages by their first run, to name the commonest.

import { PassageWord } from '../kernel/codes.js';

/** With more kinds than this, the rarer half is forgotten, and a count may come out too low. */
const MOST_KINDS = 1 << 16;

export interface Kind {
  count: number;
  /** The `PassageWord`s of the first such passage. */
  first: number[];
}

export class Commonest {
  #kinds = new Map<number, Kind>();

  /** For the passage whose words start at `at`. */
  add(words: Int32Array, at: number): void {
    const key = words[at + PassageWord.KeyLow] + 2 ** 32 * (words[at + PassageWord.KeyHigh] >> 12);
    const kind = this.#kinds.get(key);
    if (kind) kind.count++;
    else this.#kinds.set(key, { count: 1, first: Array.from({ length: PassageWord.KeyLow }, (_, i) => words[at + i]) });
    if (this.#kinds.size > MOST_KINDS) this.#kinds = new Map(this.#ranked().slice(0, MOST_KINDS / 2));
  }

  /** Ties go to the earlier. */
  top(count: number): Kind[] {
    return this.#ranked()
      .slice(0, count)
      .map(([, kind]) => kind);
  }

  #ranked(): [number, Kind][] {
    return [...this.#kinds].sort(([, a], [, b]) => b.count - a.count);
  }
}
