// Finds the buckets of columns of hashes, such as bands.

import { findBuckets } from '../kernel/bucket-sort.js';
import type { Lists } from '../structures/sparse-rows.js';
import { columnPieces, type Hashes } from './block.js';
import type { Workbench } from './context.js';

export interface ColumnsTask {
  blocks: Hashes[];
  columns: number[];
  /** The bits of the records that take part, unless all do. */
  bits?: Uint8Array;
}

export function findColumnBuckets({ kernel }: Workbench, { blocks, columns, bits }: ColumnsTask): Lists[] {
  return columns.map((column) => findBuckets(kernel, columnPieces(blocks, column), bits));
}
