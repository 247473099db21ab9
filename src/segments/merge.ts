// Merges runs and segments into the pages of a new segment, without their dead slots.

import type { Postings, TermLists } from '../kernel/postings.js';
import { KeyTableWriter, NO_SLOT } from './key-table.js';
import { LexiconWriter } from './lexicon.js';
import { firstPairAtLeast, type Pages } from './pages.js';
import { POSITIONS, SCOPES, type Source } from './segment.js';

/** Terms are merged a range of their hashes at a time, for about so many bytes of the sources. */
const SLICE_BYTES = 1 << 21;

function renumberKeys(pairs: Uint32Array, numbers: Int32Array, out: Uint32Array, filled: number): number {
  for (let i = 0; i < pairs.length; i += 2) {
    if (pairs[i] === NO_SLOT || numbers[pairs[i]] < 0) continue;
    out[filled++] = numbers[pairs[i]];
    out[filled++] = pairs[i + 1];
  }
  return filled;
}

export class Merge {
  /** How many slots stay. */
  readonly size: number;
  /** For each slot of each source, its new slot or -1. */
  readonly #numbers: Int32Array;
  /** Each source's part of those. */
  readonly #parts: Int32Array[];

  constructor(
    private readonly sources: readonly Source[],
    private readonly pages: Pages,
    private readonly postings: Postings,
  ) {
    this.#numbers = new Int32Array(sources.reduce((sum, { positions }) => sum + positions.length, 0));
    let [base, size] = [0, 0];
    this.#parts = sources.map((source) => {
      const numbers = this.#numbers.subarray(base, (base += source.positions.length));
      for (let slot = 0; slot < numbers.length; slot++) numbers[slot] = source.isDead(slot) ? -1 : size++;
      return numbers;
    });
    this.size = size;
  }

  /** Joins arrays that have `width` numbers for each slot. */
  join<Numbers extends Int32Array | Float64Array>(
    type: new (length: number) => Numbers,
    of: (source: number) => Numbers,
    width = 1,
  ): Numbers {
    const all = new type(width * this.size);
    this.#parts.forEach((numbers, source) => {
      const some = of(source);
      for (let from = 0, to = 0; from < numbers.length; from = ++to) {
        while (to < numbers.length && numbers[to] >= 0) to++;
        if (to > from) all.set(some.subarray(width * from, width * to), width * numbers[from]);
      }
    });
    return all;
  }

  *writeSlots(isScoped: boolean, columns: number): Generator<void> {
    const { sources, pages } = this;
    const positions = this.join(Int32Array, (i) => sources[i].positions);
    pages.write(POSITIONS, positions);
    const scopes = isScoped && this.join(Float64Array, (i) => sources[i].scopes);
    if (scopes) pages.write(SCOPES, scopes);
    const writer = new KeyTableWriter(pages, this.postings);
    const column = new Uint32Array(2 * this.size);
    for (let index = 0; index < columns; index++) {
      let filled = 0;
      sources.forEach((source, i) => {
        for (const pairs of source.drainKeys(index)) filled = renumberKeys(pairs, this.#parts[i], column, filled);
      });
      yield writer.add(column.fill(NO_SLOT, filled));
    }
    writer.close();
  }

  /** Yields the terms as they are written. */
  *writeTerms(field: number): Generator<TermLists> {
    const { sources, postings } = this;
    const writer = new LexiconWriter(this.pages, field);
    const cursors = sources.map((source, i) => {
      const pieces = source.drainTerms(field)[Symbol.iterator]();
      return { pieces, piece: pieces.next(), done: 0, base: this.#parts[i].byteOffset / 4 };
    });
    postings.openMerge(this.#numbers);
    const slices = Math.ceil((1 + sources.reduce((sum, { bytes }) => sum + bytes, 0)) / SLICE_BYTES);
    for (let slice = 1; slice <= slices; slice++) {
      const limit = Math.ceil((slice / slices) * 2 ** 32);
      for (const cursor of cursors) {
        while (!cursor.piece.done) {
          const lists = cursor.piece.value;
          const end = firstPairAtLeast(lists.terms, limit, cursor.done);
          if (end > cursor.done) postings.gather(lists, cursor.done, end, cursor.base);
          if ((cursor.done = end) < lists.ends.length) break;
          [cursor.piece, cursor.done] = [cursor.pieces.next(), 0];
        }
      }
      const merged = postings.merge();
      writer.add(merged);
      yield merged;
    }
    writer.close();
  }
}
