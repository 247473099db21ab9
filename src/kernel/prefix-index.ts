// An inverted index of the prefixes of unit vectors, which lies in the kernel. kernel/join has its filters. In a set
// without weights, all features weigh the same.

import { recordCount, SLACK, type FeatureSets } from '../structures/feature-sets.js';
import { mostKernelMemory } from './address-space.js';
import type { Meeting } from './codes.js';
import type { KernelInstance } from './instance.js';

/** So many items are counted at a time. */
const PIECE = 1 << 14;
/** At most: a feature's rank and lists, a set's first line of bitmap, an item's part of more, and a posting in its list. */
const FEATURE_BYTES = 20;
const SET_BYTES = 72;
const BITMAP_BYTES = 1;
const POSTING_BYTES = 20;
/** The index may take so much of the kernel's memory, in which no buffer has more than a gigabyte. */
const KERNEL_SHARE = 0.75;
const MAX_BUFFER = 1e9;

/** What a match at a threshold has at least: the mass of the shared features in `each` vector, and their `cosine`. */
export type MatchBounds = (threshold: number) => { each: number; cosine: number };

/** A thread can use only its latest. Records are added in order, and the threshold may only rise. */
export class PrefixIndex {
  #items = new Int32Array();
  #weights = new Float64Array();
  /** The set that the kernel has on hand. */
  #taken = -1;

  private constructor(
    private readonly kernel: KernelInstance,
    private readonly sets: FeatureSets,
    private readonly boundsAt: MatchBounds,
  ) {}

  /** Undefined if it may take more than `room` bytes. */
  static open(
    kernel: KernelInstance,
    sets: FeatureSets,
    boundsAt: MatchBounds,
    threshold: number,
    room = KERNEL_SHARE * mostKernelMemory(),
  ): PrefixIndex | undefined {
    const { offsets, items, vocabulary } = sets;
    const left = room - FEATURE_BYTES * vocabulary - SET_BYTES * offsets.length - BITMAP_BYTES * items.length;
    if (left < 0 || FEATURE_BYTES * vocabulary > MAX_BUFFER) return undefined;
    const index = new PrefixIndex(kernel, sets, boundsAt);
    const ranks = index.#rankFeatures();
    if (POSTING_BYTES * items.length > left && POSTING_BYTES * index.#countPostings(threshold) > left) return undefined;
    kernel.call.openLists(ranks, recordCount(sets));
    return index;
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

  /** Returns how many have a rank. */
  #rankFeatures(): number {
    const { call } = this.kernel;
    const { offsets, items, vocabulary } = this.sets;
    const piece = this.kernel.words(call.openRanks(vocabulary, 4 * PIECE), PIECE);
    for (let from = 0; from < items.length; from += PIECE) {
      piece.set(items.subarray(from, from + PIECE));
      call.countFeatures(Math.min(PIECE, items.length - from));
    }
    return call.rankFeatures(offsets.length - 1);
  }

  #countPostings(threshold: number): number {
    let count = 0;
    for (let set = 0; set + 1 < this.sets.offsets.length; set++) {
      this.#take(set, threshold);
      count += this.kernel.call.prefixLength();
    }
    return count;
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
