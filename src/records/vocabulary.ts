// Gives the features of many batches one numbering. A term is a feature's 64-bit hash, as its low and high half.

import { SHARD_BITS } from '../kernel/codes.js';
import { LONER } from './feature-sets.js';

/** A batch's terms by its own numbers, and how many of its records have each. */
export interface Terms {
  terms: Int32Array;
  frequencies: Int32Array;
  /** The numbers ascend with a term's top bits, its shard. Those of shard `s` start at `shards[s]`. */
  shards: Int32Array;
}

export interface Numbering {
  /** For each batch, the shared number of each of its own. */
  numbers: Int32Array[];
  /** By shared number. */
  frequencies: Int32Array;
}

/** The distinct terms of one shard, in a table that is small enough to stay in the cache. */
class Shard {
  count = 0;
  /** For each, its two halves and its frequency. */
  readonly entries: Int32Array;
  /** An open hash table of entry numbers plus one. */
  readonly #slots: Int32Array;

  constructor(capacity: number) {
    this.entries = new Int32Array(3 * capacity);
    this.#slots = new Int32Array(2 ** (33 - Math.clz32(capacity)));
  }

  clear(): void {
    this.count = 0;
    this.#slots.fill(0);
  }

  /** Notes in `numbers` each term's entry. */
  add({ terms, frequencies }: Terms, from: number, to: number, numbers: Int32Array): void {
    const { entries } = this;
    const slots = this.#slots;
    const mask = slots.length - 1;
    for (let term = from; term < to; term++) {
      const low = terms[2 * term];
      const high = terms[2 * term + 1];
      let slot = low & mask;
      while (slots[slot] !== 0 && (entries[3 * slots[slot] - 3] !== low || entries[3 * slots[slot] - 2] !== high))
        slot = (slot + 1) & mask;
      if (slots[slot] === 0) {
        entries[3 * this.count] = low;
        entries[3 * this.count + 1] = high;
        entries[3 * this.count + 2] = 0;
        slots[slot] = ++this.count;
      }
      numbers[term] = slots[slot] - 1;
      entries[3 * slots[slot] - 1] += frequencies[term];
    }
  }

  /** Numbers the entries that recur from `next` on, in place of their frequency. Returns the next free number. */
  number(next: number, frequencies: Int32Array): number {
    const { entries } = this;
    for (let at = 2; at < 3 * this.count; at += 3) {
      const recurs = +(entries[at] > 1);
      frequencies[next] = entries[at];
      entries[at] = next * recurs;
      next += recurs;
    }
    return next;
  }

  resolve(from: number, to: number, numbers: Int32Array): void {
    for (let term = from; term < to; term++) numbers[term] = this.entries[3 * numbers[term] + 2];
  }
}

/** Numbers all terms at once, a shard at a time. Most shingles occur once, and all of those become `LONER`. */
export function* numberTerms(batches: readonly Terms[]): Generator<void, Numbering> {
  const sizes = Array.from({ length: 2 ** SHARD_BITS }, (_, s) =>
    batches.reduce((sum, { shards }) => sum + shards[s + 1] - shards[s], 0),
  );
  const shard = new Shard(Math.max(...sizes, 1));
  const numbers = batches.map(({ frequencies }) => new Int32Array(frequencies.length));
  const frequencies = new Int32Array(sizes.reduce((sum, size) => sum + size) + 2);
  let next = LONER + 1;
  for (let s = 0; s < sizes.length; s++) {
    shard.clear();
    batches.forEach((batch, i) => shard.add(batch, batch.shards[s], batch.shards[s + 1], numbers[i]));
    next = shard.number(next, frequencies);
    batches.forEach(({ shards }, i) => shard.resolve(shards[s], shards[s + 1], numbers[i]));
    yield;
  }
  frequencies[LONER] = 1;
  return { numbers, frequencies: frequencies.subarray(0, next) };
}
