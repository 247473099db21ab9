// Estimates a query's cosines from some of its terms' postings: the sum of a record's products, and its part of what
// the other postings would add to all.
//
// A sum for each of a million records would wait for memory at every posting. So records share the slots of a table that
// fits the cache. Two in one slot only raise each other's estimate.

import type { Vectors } from '../../kernel/dense-block.js';
import { BucketQueue, EMPTY, LEVELS } from '../../structures/bucket-queue.js';
import { FULL_IMPACT, USUAL_HUBNESS, type ImpactIndex } from './impact-index.js';

const SLOTS = 1 << 17;
/** A cosine of 1, as a sum. Four fit in 16 bits. */
const ONE = 1 << 14;
/** Products are worked out with so many more bits. */
const FINE = 8;
/** Most searches end within the best tenth, which a sample of the postings marks off. */
const BEST_SHARE = 0.1;
const SAMPLED_EVERY = 61;

export class Accumulator {
  readonly #sums = new Uint16Array(SLOTS);
  /** For each posting that was added: its record, and that one's hubness. */
  #records = new Int32Array();
  #hubness = new Uint8Array();
  #length = 0;
  #queue = new BucketQueue(0);
  #query = 0;
  /** The query's products with all records, less those that were added. */
  #unread = 0;

  constructor(
    private readonly sets: Vectors,
    private readonly index: ImpactIndex,
  ) {}

  start(query: number, mostPostings: number): void {
    const { offsets, items, weights, parts } = this.sets;
    const { totals } = this.index;
    if (mostPostings > this.#records.length) {
      this.#records = new Int32Array(mostPostings);
      this.#hubness = new Uint8Array(mostPostings);
      this.#queue = new BucketQueue(mostPostings);
    }
    this.#sums.fill(0);
    let unread = 0;
    for (let i = offsets[query * parts]; i < offsets[(query + 1) * parts]; i++) unread += weights[i] * totals[items[i]];
    [this.#query, this.#unread, this.#length] = [query, unread, 0];
  }

  /** Adds a run of postings of a term that has this weight in the query. */
  add(from: number, to: number, weight: number): void {
    const { records, impacts } = this.index;
    const sums = this.#sums;
    const met = this.#records;
    const hubness = this.#hubness;
    const factor = Math.ceil((weight * (ONE << FINE)) / FULL_IMPACT) | 0;
    let read = 0;
    for (let at = from, i = this.#length; at < to; at++, i++) {
      const record = records[at];
      const product = Math.imul(factor, impacts[at << 1]) >> FINE;
      sums[record & (SLOTS - 1)] += product;
      met[i] = record;
      hubness[i] = impacts[(at << 1) + 1];
      read = (read + product) | 0;
    }
    this.#length += to - from;
    this.#unread -= read / ONE;
  }

  /** Visits the records before `end`, once for each of their postings, for as long as `visit` returns true. */
  visitBestFirst(end: number, visit: (record: number) => boolean): void {
    if (this.#length === 0) return;
    const queue = this.#queue;
    const sampled = this.#enqueue(end, 0, Infinity, SAMPLED_EVERY);
    for (let left = Math.ceil(BEST_SHARE * sampled); left > 0; left--) queue.pop();
    const bar = queue.level;
    for (const [least, below] of [
      [bar, Infinity],
      [0, bar],
    ]) {
      this.#enqueue(end, least, below, 1);
      for (let i = queue.pop(); i !== EMPTY; i = queue.pop()) if (!visit(this.#records[i])) return;
    }
  }

  /** Fills the queue with the postings whose estimates lie in a range of its levels, and returns how many they are. */
  #enqueue(end: number, least: number, below: number, step: number): number {
    const sums = this.#sums;
    const records = this.#records;
    const hubness = this.#hubness;
    const queue = this.#queue;
    const usual = Math.max(this.#unread, 0) / this.index.scopeSizes[records[0]];
    const factor = Math.round((usual * (ONE << FINE)) / USUAL_HUBNESS) | 0;
    const bar = (least * (ONE / LEVELS)) | 0;
    const isMean = this.#hasBothParts(this.#query);
    let count = 0;
    queue.clear();
    for (let i = 0, length = this.#length; i < length; i += step) {
      const record = records[i];
      const estimate = sums[record & (SLOTS - 1)] + (Math.imul(factor, hubness[i]) >> FINE);
      if (estimate < bar || record >= end) continue;
      const level = (estimate * (LEVELS / ONE)) / (isMean && this.#hasBothParts(record) ? 2 : 1);
      if (level < least || level >= below) continue;
      queue.push(i, level);
      count++;
    }
    return count;
  }

  #hasBothParts(record: number): boolean {
    const { offsets, parts } = this.sets;
    const set = record * parts;
    return parts > 1 && offsets[set] < offsets[set + 1] && offsets[set + 1] < offsets[set + 2];
  }
}
