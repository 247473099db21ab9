// The products of some embeddings with some others, both picked from anywhere in shared memory.
//
// In the kernel: a group of queries' rows; the other rows; then each of those queries' i32 products.

import type { Embeddings } from '../structures/embeddings.js';
import { roundUp, TILE_BYTES } from './embedding-block.js';
import type { KernelInstance } from './instance.js';

/** So many queries are multiplied at once. */
const GROUP = 32;

export interface Rows {
  embeddings: Embeddings;
  records: Int32Array;
}

/** One query's products. It holds until the next query's. */
export interface Products {
  at(row: number): number;
  /** The first row from `from` on whose product is at least `least`, or the number of rows. */
  firstAtLeast(from: number, least: number): number;
}

function gather(
  kernel: KernelInstance,
  { dimensions, values }: Embeddings,
  records: Int32Array,
  address: number,
): void {
  const target = new Int16Array(kernel.call.memory.buffer, address, records.length * dimensions);
  for (let i = 0; i < records.length; i++)
    target.set(values.subarray(records[i] * dimensions, (records[i] + 1) * dimensions), i * dimensions);
}

/** Calls `visit` for each query in turn, with its index. Yields after each group. */
export function* rowProducts(
  kernel: KernelInstance,
  queries: Rows,
  rows: Rows,
  visit: (query: number, products: Products) => void,
): Generator<void> {
  const { call } = kernel;
  const size = 2 * rows.embeddings.dimensions;
  const count = rows.records.length;
  const padded = roundUp(count, 4);
  const tileRows = roundUp(TILE_BYTES / size, 4);
  const queriesAt = call.reserveEmbeddings(size * (GROUP + padded) + 4 * GROUP * padded) >>> 0;
  const rowsAt = queriesAt + size * GROUP;
  const productsAt = rowsAt + size * padded;
  gather(kernel, rows.embeddings, rows.records, rowsAt);

  let words = new Int32Array();
  let start = 0;
  const products: Products = {
    at(row) {
      // A visit may have grown the memory, which empties every view.
      if (words.length === 0) words = new Int32Array(call.memory.buffer, productsAt, GROUP * padded);
      return words[start + row];
    },
    firstAtLeast: (from, least) => call.firstProductAtLeast(productsAt + 4 * start, from, count, least),
  };
  for (let first = 0; first < queries.records.length; first += GROUP) {
    const group = queries.records.subarray(first, first + GROUP);
    gather(kernel, queries.embeddings, group, queriesAt);
    for (let row = 0; row < count; row += tileRows) {
      const tile = Math.min(tileRows, count - row);
      call.multiplyRows(queriesAt, group.length, rowsAt + size * row, tile, size, productsAt + 4 * row, 4 * padded);
    }
    for (let i = 0; i < group.length; i++) {
      start = i * padded;
      visit(first + i, products);
    }
    yield;
  }
}
