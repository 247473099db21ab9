// An inverted index of the prefixes of unit vectors, which lies in the kernel. kernel/join has its filters.

import { recordCount, SLACK } from '../structures/feature-sets.js';
import { countSetsByFeature, rankByRarity } from '../structures/postings.js';
import type { Meeting } from './codes.js';
import type { Vectors } from './dense-block.js';
import type { KernelInstance } from './instance.js';

/** A thread can use only its latest. Records are added in order, and the threshold may only rise. */
export class PrefixIndex {
  #items = new Int32Array();
  #weights = new Float64Array();
  /** The set that the kernel has on hand. */
  #taken = -1;

  constructor(
    private readonly kernel: KernelInstance,
    private readonly sets: Vectors,
  ) {
    const { ranks, count } = rankByRarity(countSetsByFeature(sets), sets.offsets.length - 1);
    kernel.words(kernel.call.reserveRanks(ranks.length), ranks.length).set(ranks);
    kernel.call.openLists(count, recordCount(sets));
  }

  add(record: number, threshold: number): void {
    const { parts } = this.sets;
    for (let set = record * parts; set < (record + 1) * parts; set++) {
      this.#take(set, threshold);
      this.kernel.call.postVector(record);
    }
  }

  /** Calls `meet` for each record that may score the threshold with `x` in some part. Returns how long its lists are. */
  probe(x: number, threshold: number, meet: (y: number) => Meeting): number {
    const { parts } = this.sets;
    let postings = 0;
    this.kernel.onMeeting = meet;
    this.kernel.call.openQuery(x);
    for (let set = x * parts; set < (x + 1) * parts; set++) {
      this.#take(set, threshold);
      postings += this.kernel.call.probeVector() >>> 0;
    }
    return postings;
  }

  /** Lets the kernel use the memory for other work, and the sets go. */
  close(): void {
    this.kernel.onMeeting = undefined;
    this.kernel.call.closeLists();
  }

  #take(set: number, threshold: number): void {
    if (this.#taken === set) return;
    this.#taken = set;
    const { call } = this.kernel;
    const { offsets, items, weights } = this.sets;
    const from = offsets[set];
    const count = offsets[set + 1] - from;
    const weightsAt = call.reserveVector(12 * count + 4) >>> 0;
    // V8 copies shared memory byte by byte, unless both ends lie alike in a word of eight.
    const itemsAt = weightsAt + 8 * count + 4 * (from & 1);
    // Growing the memory empties every view.
    if (this.#items.length === 0)
      [this.#items, this.#weights] = [new Int32Array(call.memory.buffer), new Float64Array(call.memory.buffer)];
    this.#items.set(items.subarray(from, from + count), itemsAt / 4);
    this.#weights.set(weights.subarray(from, from + count), weightsAt / 8);
    call.takeVector(itemsAt, weightsAt, count, threshold * threshold - SLACK, threshold - SLACK);
  }
}
