// One query against a batch by cosine. A quick sweep finds the few records that are worth weighing and scoring.

import { batchIdfs, termWeight, weigh, type Weighting } from './cosine.js';
import type { Lists } from './lists.js';
import type { Proposer } from './neighbours.js';
import { recordCount, SLACK, type FeatureSets } from './sets.js';

/** The cosine of a set with the query, up to rounding. For each feature, `table` holds its idf and then the query's weight. */
function sweep(
  { offsets, items }: Lists,
  counts: Int32Array,
  set: number,
  table: Float64Array,
  isRaw: boolean,
): number {
  let squares = 0;
  let sum = 0;
  for (let i = offsets[set], end = offsets[set + 1]; i < end; i++) {
    const weight = (isRaw ? counts[i] : termWeight('log', counts[i])) * table[2 * items[i]];
    squares += weight * weight;
    sum += weight * table[2 * items[i] + 1];
  }
  return sum > 0 ? sum / Math.sqrt(squares) : 0;
}

/** Takes what `weighBatch` takes. The weights of a record are filled in only when it is proposed. */
export function lazyVectors(
  batch: Lists,
  counts: Int32Array,
  numbers: Int32Array,
  sharedIdfs: readonly Float64Array[],
  weighting: Weighting,
): { sets: FeatureSets; propose: Proposer } {
  const { offsets, items } = batch;
  const idfs = batchIdfs(numbers, sharedIdfs);
  const parts = idfs.length;
  const weights = new Float64Array(items.length);
  const sets = { offsets, items, weights, parts, vocabulary: numbers.length };
  const weighRecord = (record: number): unknown =>
    weigh(
      { offsets: offsets.subarray(record * parts, (record + 1) * parts + 1), items },
      counts,
      idfs,
      weighting,
      weights,
    );

  const propose: Proposer = (x, consider, floor) => {
    weighRecord(x);
    idfs.forEach((idf, part) => {
      const table = new Float64Array(2 * idf.length);
      for (let feature = 0; feature < idf.length; feature++) table[2 * feature] = idf[feature];
      for (let i = offsets[x * parts + part]; i < offsets[x * parts + part + 1]; i++)
        table[2 * items[i] + 1] = weights[i];
      for (let y = 0, count = recordCount(sets); y < count; y++) {
        const score = sweep(batch, counts, y * parts + part, table, weighting.tf === 'raw');
        if (score === 0 || score < floor() - SLACK) continue;
        weighRecord(y);
        consider(y);
      }
    });
  };
  return { sets, propose };
}
