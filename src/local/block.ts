// What the first pass keeps of a run of records: a few words each, in memory that all threads share.

import { BLOCK_CAPACITY, Column } from '../kernel/codes.js';
import type { Workbench } from './workbench.js';

export interface Block {
  count: number;
  /** What the records' offsets count from. */
  base: number;
  /** Column after column, each `count` long. */
  words: Uint32Array;
  ids: Uint8Array;
}

/** Copies the kernel's block out of its memory. */
export function takeBlock({ kernel, bands }: Workbench, base: number): Block {
  const count = kernel.call.blockCount();
  const columns = Column.FirstBand + bands;
  const source = kernel.words(kernel.call.blockWords(), columns * BLOCK_CAPACITY);
  const idLength = source[Column.IdEnd * BLOCK_CAPACITY + count - 1];

  const memory = new SharedArrayBuffer(columns * count * 4 + idLength);
  const words = new Uint32Array(memory, 0, columns * count);
  for (let column = 0; column < columns; column++) {
    words.set(source.subarray(column * BLOCK_CAPACITY, column * BLOCK_CAPACITY + count), column * count);
  }
  const ids = new Uint8Array(memory, words.byteLength);
  ids.set(kernel.bytes(kernel.call.blockIds(), idLength));
  return { count, base, words, ids };
}

export function columnOf({ words, count }: Block, column: number): Uint32Array {
  return words.subarray(column * count, (column + 1) * count);
}

/** One column of all records, by position. */
export function gatherColumn(blocks: readonly Block[], column: number): Uint32Array {
  const all = new Uint32Array(blocks.reduce((sum, block) => sum + block.count, 0));
  blocks.reduce((offset, block) => (all.set(columnOf(block, column), offset), offset + block.count), 0);
  return all;
}
