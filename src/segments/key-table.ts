// A segment's 32-bit keys: a column for the hashes of ids, and one for each band.
//
// A column has a pair of slot and key for each slot, in order of key. Columns follow each other, and are cut into pages
// of equal size. The directory has the last pair of each page.

import type { Postings } from '../kernel/postings.js';
import { Growing } from '../structures/arrays.js';
import { asWords, firstPairAtLeast, keyOf, Kind, PAGE_SIZE, type Pages } from './pages.js';

export const ID_COLUMN = 0;
export const FIRST_BAND = 1;
/** Fills both words of a pair, for each slot that has no keys. */
export const NO_SLOT = 0xffffffff;

const PAIRS = PAGE_SIZE / 8;
const DIRECTORY = keyOf(Kind.Slots, 3);
/** Fewer pages are not worth dropping before the rest of their segment. */
export const MANY_PAGES = 64;

export class KeyTable {
  #directory: Uint32Array | undefined;

  constructor(
    private readonly pages: Pages,
    private readonly size: number,
  ) {}

  /** Visits the slots that have this key, in order. */
  forEach(column: number, key: number, visit: (slot: number) => void): void {
    if (this.size === 0) return;
    const [start, end] = [column * this.size, (column + 1) * this.size];
    const last = Math.floor((end - 1) / PAIRS);
    this.#directory ??= asWords(this.pages.read(DIRECTORY));
    for (let page = firstPairAtLeast(this.#directory, key, Math.floor(start / PAIRS), last); page <= last; page++) {
      const pairs = this.pages.cached(keyOf(Kind.Keys, page), asWords);
      const to = Math.min(end - page * PAIRS, PAIRS);
      for (let i = firstPairAtLeast(pairs, key, Math.max(start - page * PAIRS, 0), to); i < to; i++) {
        if (pairs[2 * i + 1] !== key) return;
        if (pairs[2 * i] !== NO_SLOT) visit(pairs[2 * i]);
      }
    }
  }

  /** For a merge, which takes the columns in order. Pages are dropped as it goes, so that it can use their room. */
  *drain(column: number): Generator<Uint32Array> {
    const [start, end] = [column * this.size, (column + 1) * this.size];
    for (let page = Math.floor(start / PAIRS); page * PAIRS < end; page++) {
      const key = keyOf(Kind.Keys, page);
      const pairs = this.size < PAIRS ? this.pages.cached(key, asWords) : asWords(this.pages.read(key));
      yield pairs.subarray(2 * Math.max(start - page * PAIRS, 0), 2 * (end - page * PAIRS));
    }
    if (this.size >= MANY_PAGES * PAIRS) this.pages.drop(keyOf(Kind.Keys), keyOf(Kind.Keys, Math.floor(end / PAIRS)));
  }
}

export class KeyTableWriter {
  readonly #directory = new Growing(Uint32Array);
  readonly #page = new Uint32Array(2 * PAIRS);
  #filled = 0;

  constructor(
    private readonly pages: Pages,
    private readonly postings: Postings,
  ) {}

  /** The pairs of the next column, in order of slot among those of one key. It sorts them in place. */
  add(pairs: Uint32Array): void {
    this.postings.sortPairs(pairs);
    for (let at = 0; at < pairs.length;) {
      const some = pairs.subarray(at, (at += this.#page.length - this.#filled));
      this.#page.set(some, this.#filled);
      if ((this.#filled += some.length) === this.#page.length) this.#writePage();
    }
  }

  close(): void {
    if (this.#filled > 0) this.#writePage();
    this.pages.write(DIRECTORY, this.#directory.view());
  }

  #writePage(): void {
    const page = this.#page.subarray(0, this.#filled);
    this.pages.write(keyOf(Kind.Keys, this.#directory.length / 2), page);
    for (const word of page.subarray(-2)) this.#directory.push(word);
    this.#filled = 0;
  }
}
