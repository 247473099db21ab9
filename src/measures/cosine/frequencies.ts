// Document frequencies, gathered batch by batch, in as much memory as there are distinct terms.

import { inverseFrequency, type Weighting } from './similarity.js';
import { LONER } from '../../records/feature-sets.js';
import type { Terms } from '../../records/vocabulary.js';

/** What a batch adds to the counts. */
export interface Tally extends Terms {
  /** For each part, how many records have it. */
  partCounts: number[];
}

/** For each part, the idf of each feature. */
export function idfsOf(frequencies: Int32Array, partCounts: readonly number[], weighting: Weighting): Float64Array[] {
  return partCounts.map((count) =>
    new Float64Array(frequencies).map((frequency) => inverseFrequency(weighting, count, frequency)),
  );
}

const FIRST_BITS = 12;

export class Frequencies {
  readonly partCounts: number[] = [];
  /** One more than the highest number. */
  size = LONER + 1;
  // An open hash table, at most half full. A slot: a term's two halves, its number (0 if the slot is free), and its
  // frequency. It goes by the top bits, so that a batch sweeps it from one end to the other.
  #slots = new Int32Array(4 << FIRST_BITS);
  #shift = 32 - FIRST_BITS;

  /** Returns the shared number of each of the batch's. */
  add({ terms, frequencies, partCounts }: Omit<Tally, 'shards'>): Int32Array {
    while (8 * (this.size + frequencies.length) > this.#slots.length) this.#grow();
    const slots = this.#slots;
    const numbers = new Int32Array(frequencies.length);
    for (let term = LONER + 1; term < numbers.length; term++) {
      const at = this.#slotOf(terms[2 * term], terms[2 * term + 1]);
      if (slots[at + 2] === 0) {
        slots[at] = terms[2 * term];
        slots[at + 1] = terms[2 * term + 1];
        slots[at + 2] = this.size++;
      }
      numbers[term] = slots[at + 2];
      slots[at + 3] += frequencies[term];
    }
    partCounts.forEach((count, part) => (this.partCounts[part] = (this.partCounts[part] ?? 0) + count));
    return numbers;
  }

  forEach(visit: (low: number, high: number, frequency: number) => void): void {
    const slots = this.#slots;
    for (let at = 0; at < slots.length; at += 4)
      if (slots[at + 2] !== 0) visit(slots[at], slots[at + 1], slots[at + 3]);
  }

  /** For each part, the idf of each feature by its shared number. */
  idfs(weighting: Weighting): Float64Array[] {
    const slots = this.#slots;
    const frequencies = new Int32Array(this.size);
    for (let at = 0; at < slots.length; at += 4) frequencies[slots[at + 2]] = slots[at + 3];
    return idfsOf(frequencies, this.partCounts, weighting);
  }

  #slotOf(low: number, high: number): number {
    const slots = this.#slots;
    let at = (high >>> this.#shift) * 4;
    while (slots[at + 2] !== 0 && (slots[at] !== low || slots[at + 1] !== high)) at = (at + 4) & (slots.length - 1);
    return at;
  }

  #grow(): void {
    const old = this.#slots;
    this.#slots = new Int32Array(old.length * 2);
    this.#shift--;
    for (let from = 0; from < old.length; from += 4) {
      if (old[from + 2] === 0) continue;
      const to = this.#slotOf(old[from], old[from + 1]);
      for (let i = 0; i < 4; i++) this.#slots[to + i] = old[from + i];
    }
  }
}
