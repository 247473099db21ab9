// Finds the buckets of columns of hashes, such as bands.

import { defineTask } from '../runtime/task.js';
import { columnPieces, type Hashes } from './block.js';
import type { WorkerContext } from './context.js';

export interface ColumnBatch {
  blocks: Hashes[];
  columns: number[];
  /** The bits of the records that take part, unless all do. */
  bits?: Uint8Array;
}

export const FIND_BUCKETS = defineTask('buckets', ({ kernel }: WorkerContext, { blocks, columns, bits }: ColumnBatch) =>
  columns.map((column) => kernel.findBuckets(columnPieces(blocks, column), bits)),
);
