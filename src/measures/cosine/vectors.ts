// The term counts of an index's records, in memory. They follow the file by its change counter.

import type { TermCounts } from '../../kernel/sets.js';
import { Growing } from '../../structures/arrays.js';
import { TermTable } from '../../structures/term-table.js';
import type { SavedChange, SavedTerms } from '../measure.js';

/** In place of the position of a record that was removed or replaced. */
export const GONE = -1;

/** Each version of a record has a slot. Row `slot * parts + part` holds the terms of that part. */
export class SavedVectors {
  /** The last change that is reflected here. */
  change = 0;
  readonly offsets = new Growing(Int32Array);
  readonly items = new Growing(Int32Array);
  readonly counts = new Growing(Int32Array);
  readonly positions = new Growing(Int32Array);
  readonly scopes = new Growing(Float64Array);
  /** By term. The number 0 is for those that no record ever had. */
  readonly frequencies = new Growing(Int32Array);
  /** For each part, how many records have it. */
  readonly partCounts: number[];
  /** By position. */
  readonly #slots = new Map<number, number>();
  readonly #terms = new TermTable();

  constructor(readonly parts: number) {
    this.partCounts = Array<number>(parts).fill(0);
    this.offsets.push(0);
    this.frequencies.push(0);
  }

  /** Whether most of the memory goes to records that are gone. */
  get isWasteful(): boolean {
    return this.positions.length > 2 * this.#slots.size + 64;
  }

  /** `onSlot` hears of each record that gets a slot. */
  *catchUp(store: SavedTerms, onSlot?: (record: SavedChange) => void): Generator<void> {
    while (this.change < store.state.changes) {
      let last = store.state.changes;
      for (const record of store.changesAfter(this.change)) {
        const { change, position, terms, scope } = record;
        this.#remove(position);
        if (terms) {
          this.#add(position, terms, scope);
          onSlot?.(record);
        }
        last = change;
      }
      this.change = last;
      yield;
    }
  }

  /** The number of the i-th of these terms. */
  numberOf(terms: TermCounts, i: number): number {
    return this.#terms.numberOf(terms[1 + 2 * i], terms[2 + 2 * i]);
  }

  #add(position: number, terms: TermCounts, scope: number): void {
    const count = (terms.length - 1) / 3;
    const start = this.items.length;
    for (let i = 0; i < count; i++) {
      const number = this.#terms.add(terms[1 + 2 * i], terms[2 + 2 * i], 0);
      if (number === this.frequencies.length) this.frequencies.push(0);
      this.items.push(number);
      this.counts.push(terms[1 + 2 * count + i]);
    }
    if (this.parts > 1) this.offsets.push(start + terms[0]);
    this.offsets.push(start + count);
    this.#slots.set(position, this.positions.length);
    this.#tally(this.positions.length, 1);
    this.positions.push(position);
    this.scopes.push(scope);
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
}
