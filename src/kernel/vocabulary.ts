// Gives the features of many batches one numbering.

import { SINGLETON } from '../structures/feature-sets.js';
import { SHARDS } from './codes.js';
import type { KernelInstance } from './instance.js';
import type { CountedBatch } from './sets.js';

export interface Numbering {
  /** For each batch, a table from its term numbers to the shared ones. */
  numbers: Int32Array[];
  /** By shared number. */
  frequencies: Int32Array;
}

/** A round takes as many shards as have about so many terms, whose table then stays in the cache. */
const ROUND_TERMS = 1 << 13;

/** Numbers the terms of the shards from `from` up to `to`. Returns the next number. */
function mergeShards(
  kernel: KernelInstance,
  batches: readonly CountedBatch[],
  { numbers, frequencies }: Numbering,
  [from, to]: [number, number],
  next: number,
): number {
  const count = batches.reduce((sum, { shards }) => sum + shards[to] - shards[from], 0);
  const address = kernel.call.reserveMerge(count);
  let words = kernel.words(address, 3 * count);
  let at = 0;
  for (const { terms, frequencies, shards } of batches) {
    words.set(terms.subarray(2 * shards[from], 2 * shards[to]), 2 * at);
    words.set(frequencies.subarray(shards[from], shards[to]), 2 * count + at);
    at += shards[to] - shards[from];
  }
  const added = kernel.call.mergeTerms(count, next);
  words = kernel.words(address, 3 * count);
  frequencies.set(words.subarray(0, added), next);
  at = 2 * count;
  batches.forEach(({ shards }, i) =>
    numbers[i].set(words.subarray(at, (at += shards[to] - shards[from])), shards[from]),
  );
  return next + added;
}

/** Most shingles occur once, and become `SINGLETON`. */
export function* numberTerms(kernel: KernelInstance, batches: readonly CountedBatch[]): Generator<void, Numbering> {
  const numbers = batches.map(({ frequencies }) => new Int32Array(frequencies.length));
  const frequencies = new Int32Array(numbers.reduce((sum, { length }) => sum + length, 1));
  const step = Math.ceil((ROUND_TERMS * SHARDS) / frequencies.length);
  let next = SINGLETON + 1;
  for (let shard = 0; shard < SHARDS; shard += step) {
    next = mergeShards(kernel, batches, { numbers, frequencies }, [shard, Math.min(shard + step, SHARDS)], next);
    yield;
  }
  frequencies[SINGLETON] = 1;
  return { numbers, frequencies: frequencies.subarray(0, next) };
}
