// Finds a record's candidates for nearest by cosine, with an upper bound on its cosine with every other record.
//
// Nearly all the work of a sparse product lies in the commonest terms. Those are kept as dense rows of bytes, which
// the kernel sums eight records at a time; the rare ones are added from their postings. Every weight is rounded up.

import type { Kernel } from '../kernel/kernel.js';
import { Best } from './best.js';
import { sequence } from './lists.js';
import type { Proposer } from './neighbours.js';
import { postingsOf } from './postings.js';
import { recordCount, SLACK, type FeatureSets } from './sets.js';

/** A weight of 1 in a byte. A cosine of 1 is its square, which leaves room for rounding below 2^16. */
const SCALE = 250;
const MAX_SUM = 0xffff;
/** A dense row costs about as much as postings for this share of the records. */
const DENSE_SHARE = 1 / 32;
const MAX_DENSE_BYTES = 1 << 28;

export function cosineProposer(kernel: Kernel, sets: FeatureSets, weights: Float64Array, k: number): Proposer {
  const count = recordCount(sets);
  const stride = Math.ceil(count / 16) * 16;
  const { offsets, records, places } = postingsOf(sets);
  const frequency = (feature: number): number => offsets[feature + 1] - offsets[feature];
  const dense = sequence(sets.vocabulary)
    .filter((feature) => frequency(feature) > count * DENSE_SHARE)
    .sort((a, b) => frequency(b) - frequency(a))
    .subarray(0, Math.floor(MAX_DENSE_BYTES / stride));

  // In the kernel: the u16 sums, then a row of u8 for each dense feature, then the query.
  const sumsAt = kernel.call.reserveDense(stride * (2 + dense.length) + (dense.length + 4) * 8) >>> 0;
  const rowsAt = sumsAt + stride * 2;
  const queryAt = rowsAt + stride * dense.length;
  const rows = kernel.bytes(rowsAt, stride * dense.length).fill(0);
  const rowOf = new Int32Array(sets.vocabulary).fill(-1);
  dense.forEach((feature, row) => {
    rowOf[feature] = row;
    for (let i = offsets[feature]; i < offsets[feature + 1]; i++)
      rows[row * stride + records[i]] = Math.ceil(weights[places[i]] * SCALE);
  });
  const scaled = new Float32Array(places.length);
  for (let i = 0; i < places.length; i++) scaled[i] = weights[places[i]] * SCALE * SCALE;

  const bound = (set: number): Uint16Array => {
    const query = kernel.words(queryAt, 2 * (dense.length + 4));
    let length = 0;
    for (let i = sets.offsets[set]; i < sets.offsets[set + 1]; i++) {
      if (rowOf[sets.items[i]] < 0) continue;
      query[length++] = rowsAt + rowOf[sets.items[i]] * stride;
      query[length++] = Math.ceil(weights[i] * SCALE);
    }
    for (; length % 8 !== 0; length += 2) query.set([rowsAt, 0], length);
    kernel.call.sumRows(sumsAt, stride, queryAt, queryAt + length * 4);

    const sums = new Uint16Array(query.buffer, sumsAt, count);
    for (let i = sets.offsets[set]; i < sets.offsets[set + 1]; i++) {
      const feature = sets.items[i];
      const weight = weights[i];
      if (rowOf[feature] >= 0 || weight === 0) continue;
      for (let j = offsets[feature], end = offsets[feature + 1]; j < end; j++) {
        sums[records[j]] = Math.min(sums[records[j]] + ((weight * scaled[j]) | 0) + 1, MAX_SUM);
      }
    }
    return sums;
  };

  const leading = new Best(k + 1);
  const firstFrom = (from: number, least: number): number =>
    kernel.call.firstAtLeast(sumsAt, from, count, Math.max(Math.floor(least), 1));
  return (x, consider, floor) => {
    const next = (from: number): number => firstFrom(from, (floor() - SLACK) * SCALE * SCALE);
    for (let part = 0; part < sets.parts; part++) {
      // The highest bounds go first, as they raise the floor to about where it will stay.
      const sums = bound(x * sets.parts + part);
      for (let y = next(0); y < count; y = firstFrom(y + 1, Math.min(leading.floor + 1, MAX_SUM)))
        leading.offer(x, y, sums[y]);
      for (const y of leading.take().b) consider(y);
      for (let y = next(0); y < count; y = next(y + 1)) consider(y);
    }
  };
}
