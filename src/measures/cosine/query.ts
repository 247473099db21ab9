// One query against a batch by cosine. A quick sweep finds the few records that are worth weighing and scoring.

import { batchIdfs, termWeight, weigh, type Weighting } from './similarity.js';
import type { Lists } from '../../structures/sparse-rows.js';
import type { Proposer } from '../../join/neighbours.js';
import { SLACK, type FeatureSets } from '../../records/feature-sets.js';

/** Few terms occur in a text this often. */
const TABULATED = 256;

/** The cosine of one part of each record with the query, up to rounding. For each feature, `table` holds its idf and then the query's weight. */
function sweep(
  { offsets, items, parts }: FeatureSets,
  counts: Int32Array,
  part: number,
  table: Float64Array,
  { tf }: Weighting,
): Float64Array {
  const tfs = Float64Array.from({ length: TABULATED }, (_, count) => termWeight(tf, count));
  const scores = new Float64Array((offsets.length - 1) / parts);
  for (let record = 0, set = part; record < scores.length; record++, set += parts) {
    let squares = 0;
    let sum = 0;
    for (let i = offsets[set], end = offsets[set + 1]; i < end; i++) {
      const at = items[i] << 1;
      const weight = (counts[i] < TABULATED ? tfs[counts[i]] : termWeight(tf, counts[i])) * table[at];
      squares += weight * weight;
      sum += weight * table[at + 1];
    }
    if (sum > 0) scores[record] = sum / Math.sqrt(squares);
  }
  return scores;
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
      sweep(sets, counts, part, table, weighting).forEach((score, y) => {
        if (score === 0 || score < floor() - SLACK) return;
        weighRecord(y);
        consider(y);
      });
    });
  };
  return { sets, propose };
}
