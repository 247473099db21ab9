// An inverted index of the prefixes of unit vectors, which lies in the kernel. kernel/join has its filters. In a set
// without weights, all features weigh the same.

import { recordCount, SLACK, type FeatureSets } from '../structures/feature-sets.js';
import type { Meeting } from './codes.js';
import type { KernelInstance } from './instance.js';

/** So many items are counted at a time. */
const PIECE = 1 << 14;

/** What a match at a threshold has at least: the mass of the shared features in `each` vector, and their `cosine`. */
export type MatchBounds = (threshold: number) => { each: number; cosine: number };

/** A thread can use only its latest. Records are added in order, and the threshold may only rise. */
export class PrefixIndex {
  #items = new Int32Array();
  #weights = new Float64Array();
  /** The set that the kernel has on hand. */
  #taken = -1;

  constructor(
    private readonly kernel: KernelInstance,
    private readonly sets: FeatureSets,
    private readonly boundsAt: MatchBounds,
  ) {
    const { call } = kernel;
    const { offsets, items, vocabulary } = sets;
    const piece = kernel.words(call.openRanks(vocabulary, 4 * PIECE), PIECE);
    for (let from = 0; from < items.length; from += PIECE) {
      piece.set(items.subarray(from, from + PIECE));
      call.countFeatures(Math.min(PIECE, items.length - from));
    }
    call.openLists(call.rankFeatures(offsets.length - 1), recordCount(sets));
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
    if (weights) this.#weights.set(weights.subarray(from, from + count), weightsAt / 8);
    else this.#weights.fill(1 / Math.sqrt(count), weightsAt / 8, weightsAt / 8 + count);
    const { each, cosine } = this.boundsAt(threshold);
    call.takeVector(itemsAt, weightsAt, count, each - SLACK, cosine - SLACK, cosine * cosine - SLACK);
  }
}
