// Has the first pass look each record up among sets that the kernel holds.

import type { SparseRows } from '../structures/sparse-rows.js';
import { HeldArray, HIT_SIZE } from './codes.js';
import type { KernelInstance } from './instance.js';

/** The records to look for. It can be posted to a worker. */
export interface HeldSets {
  /** Tells it from others, so that a kernel takes it in only once. */
  key: number;
  /** Each record's scope, which is 0 without `--within`. */
  scopes: Float64Array;
  /** The feature that has each number, as its low and its high half. */
  terms: Int32Array;
  /** Row `record * parts + part` holds the numbers of that part's distinct features. */
  sets: SparseRows;
  /** For each feature, the records that it makes candidates. */
  postings: SparseRows;
}

/** A share is of the held record's features in that part, and NaN if either record lacks the part. */
export type HitListener = (index: number, held: number, prose: number, code: number) => void;

export class Lookup {
  #key: number | undefined;

  constructor(private readonly instance: KernelInstance) {}

  /** The blocks that `scan` fills get hits instead of sketches. A hit has the share `least` in some part. */
  during<Result>(held: HeldSets, least: number, scan: () => Result): Result {
    if (held.key !== this.#key) this.#hold(held);
    this.instance.call.setLookingUp(true, least);
    try {
      return scan();
    } finally {
      this.instance.call.setLookingUp(false, 0);
    }
  }

  /** Goes through the open block's hits in order of `index`, and returns how many pairs were scored to find them. */
  readHits(listener: HitListener): number {
    const { call } = this.instance;
    const { buffer, byteOffset, length } = this.instance.bytes(call.blockHits(), call.blockHitCount() * HIT_SIZE);
    const hits = new DataView(buffer, byteOffset, length);
    for (let at = 0; at < length; at += HIT_SIZE) {
      const [prose, code] = [hits.getFloat64(at + 8, true), hits.getFloat64(at + 16, true)];
      listener(hits.getInt32(at, true), hits.getInt32(at + 4, true), prose, code);
    }
    return call.blockScored() >>> 0;
  }

  #hold({ key, scopes, terms, sets, postings }: HeldSets): void {
    const { instance } = this;
    const write = (array: HeldArray, words: Int32Array): void =>
      instance.words(instance.call.reserveHeld(array, words.byteLength), words.length).set(words);
    write(HeldArray.Terms, terms);
    write(HeldArray.SetOffsets, sets.offsets);
    write(HeldArray.SetItems, sets.items);
    write(HeldArray.PostingOffsets, postings.offsets);
    write(HeldArray.Postings, postings.items);
    write(HeldArray.Scopes, new Int32Array(scopes.buffer));
    instance.call.indexHeld(terms.length / 2, scopes.length);
    this.#key = key;
  }
}
