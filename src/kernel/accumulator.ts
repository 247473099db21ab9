// Estimates a query's cosines from some of its terms' postings: the sum of a record's products, and its part of what
// the other postings would add to all.

import { POSTING_BYTES } from './codes.js';
import type { KernelInstance } from './instance.js';

/** Postings are added at most so many at a time. */
export const RUN = 128;
/** V8 copies shared memory byte by byte, unless both ends lie alike in a word of this size. */
const WORD = 8;

/** One query at a time: `start`, any `add`, and `visitBestFirst`. */
export class Accumulator {
  #memory = new Uint8Array();
  #runAt = 0;

  constructor(
    private readonly kernel: KernelInstance,
    private readonly postings: Uint8Array,
  ) {}

  start(mostPostings: number): void {
    const { call } = this.kernel;
    this.#runAt = call.openAccumulator(mostPostings, RUN * POSTING_BYTES + WORD) >>> 0;
    if (this.#memory.length === 0) this.#memory = new Uint8Array(call.memory.buffer);
  }

  /** Adds postings of a term that has this weight in the query. Returns the sum of their products. */
  add(from: number, to: number, weight: number): number {
    const at = this.#runAt + ((from * POSTING_BYTES) % WORD);
    this.#memory.set(this.postings.subarray(from * POSTING_BYTES, to * POSTING_BYTES), at);
    return this.kernel.call.addImpacts(at, to - from, weight);
  }

  /**
   * Visits the records before `end`, a few of them more than once, for as long as `visit` returns true. `unread` is
   * what the other postings would add to a usual record.
   */
  visitBestFirst(end: number, unread: number, hasBothParts: boolean, visit: (record: number) => boolean): void {
    const { call } = this.kernel;
    call.rankImpacts(end, unread, hasBothParts);
    for (let record = call.nextByImpact(); record >= 0 && visit(record);) record = call.nextByImpact();
  }
}
