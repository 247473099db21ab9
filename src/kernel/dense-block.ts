// Bounds the dot products of one unit vector with all others, closely and from above.
//
// Nearly all the work of a sparse product lies in the commonest terms, which the kernel multiplies as a dense block of
// 16-bit weights. The rare ones are added from their postings. Every product is rounded up.
//
// In the kernel: a strip for every STRIP records, with a row of STRIP i16 weights for each term; then the queries'
// u16 sums; then the addresses of the queries, and their terms in pairs (see kernel/dense.ts).

import { sequence } from '../structures/arrays.js';
import { recordCount, type FeatureSets } from '../structures/feature-sets.js';
import { countSetsByFeature, postingsOf } from '../structures/postings.js';
import { PRODUCT_SHIFT, STRIP } from './codes.js';
import type { KernelInstance } from './instance.js';

/** A weight of 1. Every weight is rounded up, and this leaves room for that within 16 bits. */
const WEIGHT_SCALE = 32_000;
/** A cosine of 1, as a sum. */
export const SUM_SCALE = WEIGHT_SCALE ** 2 / 2 ** PRODUCT_SHIFT;

function scaled(weight: number): number {
  return Math.ceil(weight * WEIGHT_SCALE);
}

const ROW_BYTES = 2 * STRIP;
const MAX_BYTES = 1 << 28;
/** The strips are read once for each batch of queries, and its sums have to be written out and read again. */
const MAX_BATCH = 256;
const QUERIES_PER_ROW = 0.25;

/** A dense row costs about as much as postings for this share of the records. */
const DENSE_SHARE = 1 / 32;

export type Vectors = FeatureSets & { weights: Float64Array };

/** Upper bounds of some queries' scores with all records, in steps of 1 / SUM_SCALE. */
export type Bounds = Pick<DenseBlock, 'batchSize' | 'multiply' | 'boundsOf' | 'firstAtLeast'>;

export class DenseBlock {
  /** For each feature, where its row lies within a strip, or -1. */
  readonly #rowOf: Int32Array;
  /** For each feature without a row, where its postings lie. */
  readonly #postings: Int32Array;
  /** How many sets are multiplied at once: both parts of some records. */
  readonly batchSize: number;
  readonly #stride: number;
  readonly #stripSize: number;
  readonly #strips: number;
  readonly #sums: number;
  readonly #queries: number;

  constructor(
    private readonly kernel: KernelInstance,
    private readonly sets: Vectors,
    batchSize?: number,
  ) {
    const frequencies = countSetsByFeature(sets);
    const features = sequence(sets.vocabulary)
      .filter((feature) => frequencies[feature] > recordCount(sets) * DENSE_SHARE)
      .sort((a, b) => frequencies[b] - frequencies[a]);
    const stride = (this.#stride = Math.ceil(recordCount(sets) / STRIP) * STRIP);
    const rows = Math.min(features.length, Math.floor(MAX_BYTES / 2 / stride));
    this.#rowOf = new Int32Array(sets.vocabulary).fill(-1);
    for (let row = 0; row < rows; row++) this.#rowOf[features[row]] = row * ROW_BYTES;

    this.batchSize = batchSize ??= Math.min(2 * Math.ceil(((rows + 1) * QUERIES_PER_ROW) / 2), MAX_BATCH);
    this.#stripSize = rows * ROW_BYTES;
    const mostTerms = Math.min(batchSize * rows, sets.items.length);
    // A term takes half a pair, and a query an address and perhaps an idle half.
    const size = 2 * stride * (rows + batchSize) + 6 * mostTerms + 10 * (batchSize + 1);
    // No row straddles two lines of the cache.
    this.#strips = Math.ceil((kernel.call.reserveDense(size + ROW_BYTES) >>> 0) / ROW_BYTES) * ROW_BYTES;
    this.#sums = this.#strips + 2 * stride * rows;
    this.#queries = this.#sums + 2 * stride * batchSize;
    this.#fillStrips(new Int16Array(kernel.call.memory.buffer, this.#strips, stride * rows).fill(0));

    for (let row = 0; row < rows; row++) frequencies[features[row]] = 0;
    const { offsets, records, places } = postingsOf(sets, frequencies);
    const postings = kernel.words(kernel.call.reservePostings(records.length), 2 * records.length);
    for (let i = 0; i < records.length; i++) {
      postings[2 * i] = records[i];
      postings[2 * i + 1] = scaled(sets.weights[places[i]]);
    }
    this.#postings = offsets;
  }

  /** Works out the sums of up to `batchSize` sets. */
  multiply(queries: readonly number[]): void {
    const [{ sets }, { weights }, rowOf] = [this, this.sets, this.#rowOf];
    const words = new Uint32Array(this.kernel.call.memory.buffer, this.#queries);
    let at = queries.length + 1;
    queries.forEach((set, query) => {
      words[query] = this.#queries + 4 * at;
      let lacksPartner = false;
      for (let i = sets.offsets[set]; i < sets.offsets[set + 1]; i++) {
        const row = rowOf[sets.items[i]];
        if (row < 0) continue;
        const weight = scaled(weights[i]);
        // A pair is two rows and their two weights. Until it has a second term, that one weighs nothing.
        if (lacksPartner) {
          words[at - 2] = row;
          words[at - 1] |= weight << 16;
        } else {
          words[at] = words[at + 1] = row;
          words[at + 2] = weight;
          at += 3;
        }
        lacksPartner = !lacksPartner;
      }
    });
    words[queries.length] = this.#queries + 4 * at;
    this.kernel.call.sumStrips(this.#strips, this.#stripSize, this.#stride, this.#queries, queries.length, this.#sums);
  }

  /** Completes the bounds of one query of the last batch, which is `set`. Returns a view of them, by record. */
  boundsOf(query: number, set: number): Uint16Array {
    const [{ sets, kernel }, postings] = [this, this.#postings];
    const sums = this.#sums + 2 * query * this.#stride;
    for (let i = sets.offsets[set]; i < sets.offsets[set + 1]; i++) {
      const feature = sets.items[i];
      if (postings[feature] < postings[feature + 1])
        kernel.call.addPostings(sums, postings[feature], postings[feature + 1], scaled(sets.weights[i]));
    }
    return new Uint16Array(kernel.call.memory.buffer, sums, recordCount(sets));
  }

  /** The first record from `from` on whose bound with that query is at least `least`, or the number of records. */
  firstAtLeast(query: number, from: number, least: number): number {
    const sums = this.#sums + 2 * query * this.#stride;
    return this.kernel.call.firstAtLeast(sums, from, recordCount(this.sets), Math.max(Math.floor(least), 1));
  }

  #fillStrips(strips: Int16Array): void {
    const [{ sets }, { weights }, rowOf] = [this, this.sets, this.#rowOf];
    for (let record = 0, count = recordCount(sets); record < count; record++) {
      const column = (Math.floor(record / STRIP) * this.#stripSize) / 2 + (record % STRIP);
      for (let i = sets.offsets[record * sets.parts]; i < sets.offsets[(record + 1) * sets.parts]; i++) {
        const row = rowOf[sets.items[i]];
        if (row >= 0) strips[column + (row >> 1)] = scaled(weights[i]);
      }
    }
  }
}
