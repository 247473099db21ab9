// Gives the features of many batches one numbering. A term is a feature's 64-bit hash, as two 32-bit halves.

import { LONER } from './sets.js';

/** An open hash table, at most half full. A slot is the two halves of a term and its number, or 0 if it is free. */
export class Vocabulary {
  /** One more than the highest number. */
  size = LONER + 1;
  #slots = new Int32Array(3 << 12);
  #mask = (1 << 12) - 1;

  numberOf(low: number, high: number): number {
    const at = this.#slotOf(low, high);
    const slots = this.#slots;
    if (slots[at + 2] !== 0) return slots[at + 2];
    slots[at] = low;
    slots[at + 1] = high;
    slots[at + 2] = this.size;
    if (2 * this.size > this.#mask) this.#grow();
    return this.size++;
  }

  #slotOf(low: number, high: number): number {
    const slots = this.#slots;
    for (let slot = low & this.#mask; ; slot = (slot + 1) & this.#mask) {
      const at = slot * 3;
      if (slots[at + 2] === 0 || (slots[at] === low && slots[at + 1] === high)) return at;
    }
  }

  #grow(): void {
    const old = this.#slots;
    this.#slots = new Int32Array(old.length * 2);
    this.#mask = this.#mask * 2 + 1;
    for (let from = 0; from < old.length; from += 3) {
      if (old[from + 2] === 0) continue;
      const to = this.#slotOf(old[from], old[from + 1]);
      for (let i = 0; i < 3; i++) this.#slots[to + i] = old[from + i];
    }
  }
}

/** A batch's terms by its own numbers, and how many of its records have each. */
export interface Terms {
  terms: Int32Array;
  frequencies: Int32Array;
}

/** Tells most terms that occur once from the rest, with two bits a cell: "seen" and "seen again". */
export class LonerFilter {
  readonly #cells: Int32Array;
  readonly #shift: number;

  constructor(batches: readonly Terms[]) {
    const count = batches.reduce((sum, { frequencies }) => sum + frequencies.length, 0);
    this.#shift = 32 - Math.min(Math.max(35 - Math.clz32(count), 8), 31);
    this.#cells = new Int32Array(2 ** (28 - this.#shift));
    for (const batch of batches) this.#add(batch);
  }

  #add({ terms, frequencies }: Terms): void {
    const cells = this.#cells;
    for (let term = LONER + 1; term < frequencies.length; term++) {
      const cell = terms[2 * term + 1] >>> this.#shift;
      const seen = 1 << (cell << 1);
      const word = cells[cell >>> 4] | (frequencies[term] > 1 ? seen : 0);
      cells[cell >>> 4] = word | seen | ((word & seen) << 1);
    }
  }

  mayRecur(high: number): boolean {
    const cell = high >>> this.#shift;
    return ((this.#cells[cell >>> 4] >>> ((cell << 1) + 1)) & 1) === 1;
  }
}

/** For each of a batch's numbers, the shared one. Most shingles occur once, and a filter keeps them out of the table. */
export function renumber({ terms }: Terms, vocabulary: Vocabulary, filter?: LonerFilter): Int32Array {
  const numbers = new Int32Array(terms.length / 2);
  for (let term = LONER + 1; term < numbers.length; term++) {
    if (!filter || filter.mayRecur(terms[2 * term + 1]))
      numbers[term] = vocabulary.numberOf(terms[2 * term], terms[2 * term + 1]);
  }
  return numbers;
}
