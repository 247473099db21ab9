// Document frequencies, gathered batch by batch, in as much memory as there are distinct terms.

import { Status } from '../kernel/codes.js';
import type { CountedBatch } from '../kernel/sets.js';
import { TermTable, type BatchTerms } from '../structures/term-table.js';
import { batchesOf } from './batches.js';
import type { Corpus } from './collection.js';
import type { Pool } from './context.js';
import { loadBatches } from './load.js';

export class Frequencies {
  readonly terms = new TermTable();
  /** For each part, how many records have it. */
  readonly partCounts: number[] = [];

  /** Returns, for each of the batch's term numbers, the term's number in `terms`. */
  add(batch: BatchTerms & { partCounts: readonly number[] }): Int32Array {
    batch.partCounts.forEach((count, part) => (this.partCounts[part] = (this.partCounts[part] ?? 0) + count));
    return this.terms.addAll(batch);
  }
}

/** A slot in a table that is a quarter full, the table before it, and two weights. */
const TERM_BYTES = 120;

/** Returns what adds a batch to the frequencies. It warns once the terms of `total` records look too many to fit. */
export function termCounter(pool: Pool, frequencies: Frequencies, total: number): (batch: CountedBatch) => Int32Array {
  const { terms } = frequencies;
  return (batch) => {
    const before = terms.size;
    const numbers = frequencies.add(batch);
    const records = (batch.offsets.length - 1) / pool.context.parts;
    // New terms get rarer, so the rate of the last batch gives too many. It is trusted once the table is large.
    const foreseen = terms.size + ((terms.size - before) / records) * Math.max((total -= records), 0);
    if (TERM_BYTES * terms.size > pool.budget.free / 2)
      pool.budget.caution(TERM_BYTES * foreseen, 'counting all distinct terms');
    return numbers;
  };
}

/** Counts every record that takes part. */
export async function countFrequencies(
  { pool, collection }: Corpus,
  frequencies = new Frequencies(),
): Promise<Frequencies> {
  const compared = collection.positionsWith(Status.Compared);
  const count = termCounter(pool, frequencies, compared.length);
  for await (const batch of loadBatches(pool, batchesOf(collection, compared), compared.length)) count(batch);
  return frequencies;
}
