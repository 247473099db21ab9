// The postings of a saved index: making, merging and summing them. kernel/saved/postings.ts has their layout.

import type { KernelInstance } from './instance.js';

/** Terms in order of their high and then their low halves, each with a list of postings. */
export interface TermLists {
  /** The low and the high half of each. */
  terms: Uint32Array;
  /** How many records that have it were added, less those that were taken away. */
  frequencies: Int32Array;
  /** Where each one's list ends in `bytes`. */
  ends: Uint32Array;
  bytes: Uint8Array;
}

export type Tf = 'log' | 'raw';

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

export class Postings {
  constructor(private readonly instance: KernelInstance) {}

  /** Of the open batch. For each record, `sets` has the start and the end of its set, and its slot, or -1 to subtract it. */
  invert(sets: Int32Array): TermLists {
    return this.#take(this.instance.call.invertSets(this.#pass(sets), sets.length / 3));
  }

  /** `numbers` has the new slot of each slot of each source, or -1 if it goes. */
  openMerge(numbers: Int32Array): void {
    this.instance.bytes(this.instance.call.openLexicon(numbers.length), numbers.byteLength).set(bytesOf(numbers));
  }

  /** Takes in some terms of the source that starts at `base` among the numbers. Sources must come in order. */
  gather({ terms, frequencies, ends, bytes }: TermLists, from: number, to: number, base: number): void {
    const before = from > 0 ? ends[from - 1] : 0;
    const at = this.#pass(
      terms.subarray(2 * from, 2 * to),
      frequencies.subarray(from, to),
      ends.subarray(from, to),
      bytes.subarray(before, ends[to - 1]),
    );
    this.instance.call.gatherTerms(at, to - from, before, base);
  }

  /** All that was gathered since the last call. */
  merge(): TermLists {
    return this.#take(this.instance.call.mergeLexicon());
  }

  /** Sorts pairs by their second word, and keeps the order of equals. */
  sortPairs(pairs: Uint32Array): void {
    if (pairs.length <= 2) return;
    const at = this.#pass(pairs);
    this.instance.call.sortPairs(at, pairs.length / 2);
    pairs.set(this.instance.words(at, pairs.length));
  }

  /** A view, by slot, of the sum of weight × tf over the lists. It is in single precision, and up to 1% too high. */
  sum(lists: Iterable<[list: Uint8Array, weight: number]>, slots: number, tf: Tf): Float32Array {
    const { call } = this.instance;
    const sums = call.openSums(slots, tf === 'raw') >>> 0;
    for (const [list, weight] of lists) {
      const at = call.reserveArgument(list.length);
      this.instance.bytes(at, list.length).set(list);
      call.sumList(at, list.length, weight);
    }
    return new Float32Array(call.memory.buffer, sums, slots);
  }

  /** Applies shifts to the moments, in place. */
  shift(shifts: Uint8Array, { log, raw }: Partial<Record<Tf, Float64Array>>): void {
    const moments = [log, raw].map((some) => bytesOf(some ?? new Float64Array()));
    const byLog = this.#pass(...moments, shifts);
    const byRaw = byLog + moments[0].length;
    this.instance.call.applyShifts(byRaw + moments[1].length, shifts.length, log ? byLog : 0, raw ? byRaw : 0);
    [byLog, byRaw].forEach((at, i) => moments[i].set(this.instance.bytes(at, moments[i].length)));
  }

  /** Copies arrays end to end into the kernel. */
  #pass(...arrays: ArrayBufferView[]): number {
    const size = arrays.reduce((sum, { byteLength }) => sum + byteLength, 0);
    const address = this.instance.call.reserveArgument(size) >>> 0;
    const room = this.instance.bytes(address, size);
    for (let i = 0, at = 0; i < arrays.length; at += arrays[i++].byteLength) room.set(bytesOf(arrays[i]), at);
    return address;
  }

  #take(count: number): TermLists {
    const { instance } = this;
    const column = (index: number): number => instance.call.termColumn(index);
    const ends = instance.words(column(2), count).slice();
    return {
      terms: instance.words(column(0), 2 * count).slice(),
      frequencies: instance.copyOf(column(1), count),
      ends,
      bytes: instance.bytes(column(3), ends.at(-1) ?? 0).slice(),
    };
  }
}
