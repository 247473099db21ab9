// Finds the buckets of one column of hashes, such as a band.

import { findBuckets } from '../../match/buckets.js';
import type { Lists } from '../../match/lists.js';
import { columnPieces, type Hashes } from '../block.js';
import type { Workbench } from '../workbench.js';

export interface ColumnTask {
  blocks: Hashes[];
  column: number;
  /** The bits of the records that take part, unless all do. */
  bits?: Uint8Array;
}

export function bucketColumn({ kernel }: Workbench, { blocks, column, bits }: ColumnTask): Lists {
  return findBuckets(kernel, columnPieces(blocks, column), bits);
}
