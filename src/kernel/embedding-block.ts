// Bounds some records' scores with all others, where a score is a weighted sum of a sparse cosine and a dense one.
//
// In the kernel: the queries' rows; a tile of other rows, copied from shared memory; then each query's i32 products.

import { UNIT, type Embeddings } from '../structures/embeddings.js';
import type { Among } from '../structures/feature-sets.js';
import { DenseBlock, SUM_SCALE, type Bounds, type Vectors } from './dense-block.js';
import type { KernelInstance } from './instance.js';

/** All queries take a tile while it is in the cache. */
export const TILE_BYTES = 1 << 15;
/** Each batch copies all rows, so it should be large, as far as its products fit in so many bytes. */
const MOST_QUERIES = 128;
const PRODUCT_BYTES = 1 << 25;

export const roundUp = (number: number, step: number): number => Math.ceil(number / step) * step;

export class EmbeddingBlock implements Bounds {
  readonly batchSize: number;
  readonly #words: DenseBlock;
  readonly #embeddings: Embeddings;
  readonly #tileRows: number;
  readonly #queries: number;
  readonly #tile: number;
  readonly #products: number;
  readonly #stride: number;

  /** The records outside `among` get a bound of 0. */
  constructor(
    private readonly kernel: KernelInstance,
    sets: Vectors,
    private readonly wordWeight: number,
    private readonly among: Among,
  ) {
    const { dimensions, scales } = (this.#embeddings = sets.embeddings!);
    this.#stride = 4 * roundUp(scales.length + 8, 16);
    this.batchSize = Math.min(roundUp(PRODUCT_BYTES / this.#stride, 2), MOST_QUERIES);
    this.#words = new DenseBlock(kernel, sets, this.batchSize);
    this.#tileRows = roundUp(TILE_BYTES / (2 * dimensions), 4);
    const size = 2 * dimensions * (this.batchSize + this.#tileRows) + this.batchSize * this.#stride;
    this.#queries = kernel.call.reserveEmbeddings(size) >>> 0;
    this.#tile = this.#queries + 2 * dimensions * this.batchSize;
    this.#products = this.#tile + 2 * dimensions * this.#tileRows;
  }

  /** Takes ascending records. */
  multiply(queries: readonly number[]): void {
    const { call } = this.kernel;
    const size = 2 * this.#embeddings.dimensions;
    this.#words.multiply(queries);
    queries.forEach((query, i) => this.#copy(query, query + 1, this.#queries + i * size));
    const [from] = this.among(queries[0]);
    const [, to] = this.among(queries.at(-1)!);
    for (let first = from; first < to; first += this.#tileRows) {
      const rows = Math.min(this.#tileRows, to - first);
      this.#copy(first, first + rows, this.#tile);
      call.multiplyRows(
        this.#queries,
        queries.length,
        this.#tile,
        rows,
        size,
        this.#products + 4 * first,
        this.#stride,
      );
    }
  }

  boundsOf(query: number, record: number): Uint16Array {
    const bounds = this.#words.boundsOf(query, record);
    const [from, to] = this.among(record);
    const share = (1 - this.wordWeight) * SUM_SCALE;
    // Rounding changes the length of each of the two rows by at most half a step in every dimension.
    const slack = 2 + (1.01 * share * Math.sqrt(this.#embeddings.dimensions)) / UNIT;
    const products = this.#products + query * this.#stride;
    this.kernel.call.mixProducts(bounds.byteOffset, products, to, this.wordWeight, share / UNIT ** 2, slack);
    return bounds.fill(0, 0, from).fill(0, to);
  }

  firstAtLeast(query: number, from: number, least: number): number {
    return this.#words.firstAtLeast(query, from, least);
  }

  #copy(from: number, to: number, address: number): void {
    const { dimensions, values } = this.#embeddings;
    const rows = values.subarray(from * dimensions, to * dimensions);
    new Int16Array(this.kernel.call.memory.buffer, address, rows.length).set(rows);
  }
}
