// Finds a record's candidates for nearest by cosine, with a close upper bound on its cosine with every other record.
//
// Nearly all the work of a sparse product lies in the commonest terms, which the kernel takes as a dense block. The
// rare ones are added from their postings. Every product is rounded up.

import type { Kernel } from '../../kernel/kernel.js';
import { Best } from '../../structures/top-k.js';
import { DenseBlock, scaled, SUM_SCALE } from '../../kernel/dense-block.js';
import { sequence } from '../../structures/sparse-rows.js';
import type { Proposer } from '../../join/neighbours.js';
import { countSetsByFeature, postingsOf } from '../../structures/postings.js';
import { recordCount, SLACK, type FeatureSets } from '../../records/feature-sets.js';

const MAX_SUM = 0xffff;
/** A dense row costs about as much as postings for this share of the records. */
const DENSE_SHARE = 1 / 32;

/** The queries are expected `step` records apart, and are worked out ahead in batches. */
export function cosineProposer(
  kernel: Kernel,
  sets: FeatureSets,
  weights: Float64Array,
  k: number,
  step: number,
): Proposer {
  const count = recordCount(sets);
  const frequencies = countSetsByFeature(sets);
  const common = sequence(sets.vocabulary)
    .filter((feature) => frequencies[feature] > count * DENSE_SHARE)
    .sort((a, b) => frequencies[b] - frequencies[a]);
  const block = new DenseBlock(kernel, sets, weights, common);
  for (const feature of common) if (block.rowOf[feature] >= 0) frequencies[feature] = 0;
  const { offsets, records, places } = postingsOf(sets, frequencies);
  const postings = kernel.words(kernel.call.reservePostings(records.length), 2 * records.length);
  for (let i = 0; i < records.length; i++) {
    postings[2 * i] = records[i];
    postings[2 * i + 1] = scaled(weights[places[i]]);
  }

  let batch: number[] = [];
  const bound = (set: number): Uint16Array => {
    if (!batch.includes(set)) {
      batch = [];
      for (let first = set; first < count * sets.parts && batch.length < block.batchSize; first += step * sets.parts)
        for (let part = 0; part < sets.parts; part++) batch.push(first + part);
      block.multiply(batch);
    }
    const sums = block.sumsOf(batch.indexOf(set));
    for (let i = sets.offsets[set]; i < sets.offsets[set + 1]; i++) {
      const feature = sets.items[i];
      if (frequencies[feature] > 0)
        kernel.call.addPostings(sums.byteOffset, offsets[feature], offsets[feature + 1], scaled(weights[i]));
    }
    return sums;
  };

  const leading = new Best(k + 1);
  return (x, consider, floor) => {
    for (let part = 0; part < sets.parts; part++) {
      const sums = bound(x * sets.parts + part);
      // Scoring may grow the kernel's memory, which empties the view.
      const address = sums.byteOffset;
      const firstFrom = (from: number, least: number): number =>
        kernel.call.firstAtLeast(address, from, count, Math.max(Math.floor(least), 1));
      const next = (from: number): number => firstFrom(from, (floor() - SLACK) * SUM_SCALE);
      // The highest bounds go first, as they raise the floor to about where it will stay.
      for (let y = next(0); y < count; y = firstFrom(y + 1, Math.min(leading.floor + 1, MAX_SUM)))
        leading.offer(x, y, sums[y]);
      for (const y of leading.take().b) consider(y);
      for (let y = next(0); y < count; y = next(y + 1)) consider(y);
    }
  };
}
