// The term counts of an index's records, in memory. They follow the file by its change counter.

import { Growing } from '../../structures/sparse-rows.js';
import type { Terms } from '../../index/store/analyser.js';
import type { Store } from '../../index/store/store.js';

/** In place of the position of a record that was removed or replaced. */
export const GONE = -1;
const FIRST_BITS = 12;

/** Each version of a record has a slot. List `slot * parts + part` holds the terms of that part. */
export class Vectors {
  /** The last change that is reflected here. */
  change = 0;
  readonly offsets = new Growing(Int32Array);
  readonly items = new Growing(Int32Array);
  readonly counts = new Growing(Int32Array);
  readonly positions = new Growing(Int32Array);
  /** By term. The number 0 is for those that no record ever had. */
  readonly frequencies = new Growing(Int32Array);
  /** For each part, how many records have it. */
  readonly partCounts: number[];
  /** By position. */
  readonly #slots = new Map<number, number>();
  // An open hash table, at most half full. An entry: a term's two halves, and its number (0 if the entry is free).
  #table = new Int32Array(3 << FIRST_BITS);
  #mask = (1 << FIRST_BITS) - 1;

  constructor(readonly parts: number) {
    this.partCounts = Array<number>(parts).fill(0);
    this.offsets.push(0);
    this.frequencies.push(0);
  }

  /** Whether most of the memory goes to records that are gone. */
  get isWasteful(): boolean {
    return this.positions.length > 2 * this.#slots.size + 64;
  }

  *catchUp(store: Store): Generator<void> {
    while (this.change < store.state.changes) {
      let last = store.state.changes;
      for (const { change, position, terms } of store.changesAfter(this.change)) {
        this.#remove(position);
        if (terms) this.#add(position, terms);
        last = change;
      }
      this.change = last;
      yield;
    }
  }

  /** The number of the i-th of these terms. */
  numberOf(terms: Terms, i: number): number {
    return this.#table[this.#entryOf(terms[1 + 2 * i], terms[2 + 2 * i]) + 2];
  }

  #add(position: number, terms: Terms): void {
    const count = (terms.length - 1) / 3;
    const start = this.items.length;
    while (2 * (this.frequencies.length + count) > this.#mask) this.#grow();
    const table = this.#table;
    for (let i = 0; i < count; i++) {
      const at = this.#entryOf(terms[1 + 2 * i], terms[2 + 2 * i]);
      if (table[at + 2] === 0) {
        table[at] = terms[1 + 2 * i];
        table[at + 1] = terms[2 + 2 * i];
        table[at + 2] = this.frequencies.length;
        this.frequencies.push(0);
      }
      this.items.push(table[at + 2]);
      this.counts.push(terms[1 + 2 * count + i]);
    }
    if (this.parts > 1) this.offsets.push(start + terms[0]);
    this.offsets.push(start + count);
    this.#slots.set(position, this.positions.length);
    this.#tally(this.positions.length, 1);
    this.positions.push(position);
  }

  #remove(position: number): void {
    const slot = this.#slots.get(position);
    if (slot === undefined) return;
    this.#slots.delete(position);
    this.#tally(slot, -1);
    this.positions.view()[slot] = GONE;
  }

  #tally(slot: number, step: number): void {
    const [offsets, items, frequencies] = [this.offsets.view(), this.items.view(), this.frequencies.view()];
    for (let part = 0, set = slot * this.parts; part < this.parts; part++, set++) {
      if (offsets[set + 1] > offsets[set]) this.partCounts[part] += step;
      for (let i = offsets[set]; i < offsets[set + 1]; i++) frequencies[items[i]] += step;
    }
  }

  #entryOf(low: number, high: number): number {
    const table = this.#table;
    for (let entry = high & this.#mask; ; entry = (entry + 1) & this.#mask) {
      const at = 3 * entry;
      if (table[at + 2] === 0 || (table[at] === low && table[at + 1] === high)) return at;
    }
  }

  #grow(): void {
    const old = this.#table;
    this.#table = new Int32Array(2 * old.length);
    this.#mask = 2 * this.#mask + 1;
    for (let from = 0; from < old.length; from += 3) {
      if (old[from + 2] === 0) continue;
      const to = this.#entryOf(old[from], old[from + 1]);
      for (let i = 0; i < 3; i++) this.#table[to + i] = old[from + i];
    }
  }
}
