// A term is a feature's 64-bit hash, as its low and its high half.

/** A batch's terms by its own numbers, from 1, and how many of its records have each. */
export interface BatchTerms {
  terms: Int32Array;
  frequencies: Int32Array;
}

const SLOT = 4;
const FIRST_BITS = 12;

/** Numbers terms from 1 in order of arrival, and adds up their frequencies. */
export class TermTable {
  /** One more than the highest number. */
  size = 1;
  // An open hash table, at most half full. A slot: a term's two halves, its number (0 if the slot is free), and its
  // frequency. A term's top bits choose its slot, so a batch sorted by them sweeps the table from end to end.
  #slots = new Int32Array(SLOT << FIRST_BITS);
  #shift = 32 - FIRST_BITS;

  /** 0 for a term that it lacks. */
  numberOf(low: number, high: number): number {
    return this.#slots[this.#slotOf(low, high) + 2];
  }

  /** Returns the term's number. */
  add(low: number, high: number, frequency: number): number {
    this.#reserve(1);
    return this.#insert(this.#slots, low, high, frequency);
  }

  #insert(slots: Int32Array, low: number, high: number, frequency: number): number {
    const at = this.#slotOf(low, high);
    if (slots[at + 2] === 0) {
      slots[at] = low;
      slots[at + 1] = high;
      slots[at + 2] = this.size++;
    }
    slots[at + 3] += frequency;
    return slots[at + 2];
  }

  /** Returns the number that each of the batch's terms has here. */
  addAll({ terms, frequencies }: BatchTerms): Int32Array {
    const numbers = new Int32Array(frequencies.length);
    // Terms that come in order would crowd one end of a table that grew only as they came.
    this.#reserve(numbers.length - 1);
    const slots = this.#slots;
    for (let term = 1; term < numbers.length; term++)
      numbers[term] = this.#insert(slots, terms[2 * term], terms[2 * term + 1], frequencies[term]);
    return numbers;
  }

  forEach(visit: (low: number, high: number, frequency: number) => void): void {
    const slots = this.#slots;
    for (let at = 0; at < slots.length; at += SLOT)
      if (slots[at + 2] !== 0) visit(slots[at], slots[at + 1], slots[at + 3]);
  }

  /** By number. */
  frequencies(): Int32Array {
    const slots = this.#slots;
    const frequencies = new Int32Array(this.size);
    for (let at = 0; at < slots.length; at += SLOT) frequencies[slots[at + 2]] = slots[at + 3];
    return frequencies;
  }

  #slotOf(low: number, high: number): number {
    const slots = this.#slots;
    let at = (high >>> this.#shift) * SLOT;
    while (slots[at + 2] !== 0 && (slots[at] !== low || slots[at + 1] !== high)) at = (at + SLOT) & (slots.length - 1);
    return at;
  }

  #reserve(count: number): void {
    while (2 * SLOT * (this.size + count) > this.#slots.length) this.#grow();
  }

  #grow(): void {
    const old = this.#slots;
    this.#slots = new Int32Array(old.length * 2);
    this.#shift--;
    for (let from = 0; from < old.length; from += SLOT) {
      if (old[from + 2] === 0) continue;
      const to = this.#slotOf(old[from], old[from + 1]);
      for (let i = 0; i < SLOT; i++) this.#slots[to + i] = old[from + i];
    }
  }
}
