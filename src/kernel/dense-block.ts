// The weights of the commonest terms, laid out for the kernel, which multiplies a batch of queries with all records.
//
// In the kernel: a strip for every STRIP records, with a row of STRIP i16 weights for each term; then the queries'
// u16 sums; then the addresses of the queries, and their terms in pairs (see kernel/dense.ts).

import { PRODUCT_SHIFT, STRIP } from './codes.js';
import type { Kernel } from './kernel.js';
import { recordCount, type FeatureSets } from '../records/feature-sets.js';

/** A weight of 1. Every weight is rounded up, and this leaves room for that within 16 bits. */
const WEIGHT_SCALE = 32_000;
/** A cosine of 1, as a sum. */
export const SUM_SCALE = WEIGHT_SCALE ** 2 / 2 ** PRODUCT_SHIFT;

export function scaled(weight: number): number {
  return Math.ceil(weight * WEIGHT_SCALE);
}

const ROW_BYTES = 2 * STRIP;
const MAX_BYTES = 1 << 28;
/** The strips are read once for each batch of queries, and its sums have to be written out and read again. */
const MAX_BATCH = 256;
const QUERIES_PER_ROW = 0.25;

export class DenseBlock {
  /** For each feature, where its row lies within a strip, or -1. */
  readonly rowOf: Int32Array;
  /** How many sets are multiplied at once: both parts of some records. */
  readonly batchSize: number;
  readonly #stride: number;
  readonly #stripSize: number;
  readonly #strips: number;
  readonly #sums: number;
  readonly #queries: number;

  /** Takes as many of `features` as fit, from the first on. */
  constructor(
    readonly kernel: Kernel,
    readonly sets: FeatureSets,
    readonly weights: Float64Array,
    features: Int32Array,
  ) {
    const stride = (this.#stride = Math.ceil(recordCount(sets) / STRIP) * STRIP);
    const rows = Math.min(features.length, Math.floor(MAX_BYTES / 2 / stride));
    this.rowOf = new Int32Array(sets.vocabulary).fill(-1);
    for (let row = 0; row < rows; row++) this.rowOf[features[row]] = row * ROW_BYTES;

    const batchSize = (this.batchSize = Math.min(2 * Math.ceil(((rows + 1) * QUERIES_PER_ROW) / 2), MAX_BATCH));
    this.#stripSize = rows * ROW_BYTES;
    const mostTerms = Math.min(batchSize * rows, sets.items.length);
    // A term takes half a pair, and a query an address and perhaps an idle half.
    const size = 2 * stride * (rows + batchSize) + 6 * mostTerms + 10 * (batchSize + 1);
    // No row straddles two lines of the cache.
    this.#strips = Math.ceil((kernel.call.reserveDense(size + ROW_BYTES) >>> 0) / ROW_BYTES) * ROW_BYTES;
    this.#sums = this.#strips + 2 * stride * rows;
    this.#queries = this.#sums + 2 * stride * batchSize;
    this.#fillStrips(new Int16Array(kernel.call.memory.buffer, this.#strips, stride * rows).fill(0));
  }

  /** Works out the sums of up to `batchSize` sets. */
  multiply(queries: readonly number[]): void {
    const { sets, weights, rowOf } = this;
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

  /** By record, for one query of the last batch. The view holds until the kernel next allocates. */
  sumsOf(query: number): Uint16Array {
    return new Uint16Array(
      this.kernel.call.memory.buffer,
      this.#sums + 2 * query * this.#stride,
      recordCount(this.sets),
    );
  }

  #fillStrips(strips: Int16Array): void {
    const { sets, weights, rowOf } = this;
    for (let record = 0, count = recordCount(sets); record < count; record++) {
      const column = (Math.floor(record / STRIP) * this.#stripSize) / 2 + (record % STRIP);
      for (let i = sets.offsets[record * sets.parts]; i < sets.offsets[(record + 1) * sets.parts]; i++) {
        const row = rowOf[sets.items[i]];
        if (row >= 0) strips[column + (row >> 1)] = scaled(weights[i]);
      }
    }
  }
}
