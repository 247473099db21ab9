// Gives the features of many batches one numbering.

import { SHARD_BITS } from '../kernel/codes.js';
import type { CountedBatch } from '../kernel/sets.js';
import { SINGLETON } from '../structures/feature-sets.js';
import { TermTable } from '../structures/term-table.js';

export interface Numbering {
  /** For each batch, a table from its term numbers to the shared ones. */
  numbers: Int32Array[];
  /** By shared number. */
  frequencies: Int32Array;
}

/** Numbers a shard's recurring terms from `next` on, in place, and notes their frequencies in `all`. Returns the next. */
function numberRecurring(shard: Int32Array, next: number, all: Int32Array): number {
  for (let term = 1; term < shard.length; term++) {
    const recurs = +(shard[term] > 1);
    all[next] = shard[term];
    shard[term] = next * recurs;
    next += recurs;
  }
  return next;
}

function translate(numbers: Int32Array, from: number, to: number, table: Int32Array): void {
  for (let term = from; term < to; term++) numbers[term] = table[numbers[term]];
}

/** It goes a shard at a time, so that the table stays in the cache. Most shingles occur once, and become `SINGLETON`. */
export function* numberTerms(batches: readonly CountedBatch[]): Generator<void, Numbering> {
  const table = new TermTable(SHARD_BITS);
  const numbers = batches.map(({ frequencies }) => new Int32Array(frequencies.length));
  const frequencies = new Int32Array(numbers.reduce((sum, { length }) => sum + length, 2));
  let next = SINGLETON + 1;
  for (let shard = 0; shard < 2 ** SHARD_BITS; shard++) {
    table.clear();
    batches.forEach((batch, i) => table.addAll(batch, numbers[i], batch.shards[shard], batch.shards[shard + 1]));
    const shared = table.frequencies();
    next = numberRecurring(shared, next, frequencies);
    batches.forEach(({ shards }, i) => translate(numbers[i], shards[shard], shards[shard + 1], shared));
    yield;
  }
  frequencies[SINGLETON] = 1;
  return { numbers, frequencies: frequencies.subarray(0, next) };
}
