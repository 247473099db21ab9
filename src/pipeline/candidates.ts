// Stage 3, candidates: records that share a band key are candidates, and buckets that overlap make a component.

import { Column } from '../kernel/codes.js';
import { FIND_BUCKETS, type ColumnBatch } from '../records/block.js';
import type { Corpus } from '../records/collection.js';
import type { Bitset } from '../structures/bitset.js';
import type { SparseRows } from '../structures/sparse-rows.js';
import { UnionFind } from '../structures/union-find.js';

/** A task gets about this many keys, or else one band. */
const KEYS_PER_TASK = 1 << 18;

/** The buckets of two or more in each band. */
export async function* bandBuckets(
  { pool, collection: { hashes, count } }: Corpus,
  { bits }: Bitset,
): AsyncGenerator<SparseRows> {
  const columns = Array.from({ length: pool.context.bands }, (_, band) => Column.FirstBand + band);
  const tasks: ColumnBatch[] = [];
  while (columns.length > 0)
    tasks.push({ blocks: hashes, columns: columns.splice(0, Math.ceil(KEYS_PER_TASK / count)), bits });
  for await (const [buckets] of pool.map(FIND_BUCKETS, tasks, { ahead: 3 })) yield* buckets;
}

function connectBuckets({ offsets, items }: SparseRows, boundary: number | undefined, components: UnionFind): void {
  for (let bucket = 0; bucket + 1 < offsets.length; bucket++) {
    const first = items[offsets[bucket]];
    if (boundary !== undefined && (first >= boundary || items[offsets[bucket + 1] - 1] < boundary)) continue;
    for (let i = offsets[bucket] + 1; i < offsets[bucket + 1]; i++) components.union(first, items[i]);
  }
}

/** The sets of records that buckets connect. No match crosses them, so each can be scored on its own. */
export async function candidateComponents(corpus: Corpus, active: Bitset): Promise<SparseRows> {
  const { pool, collection } = corpus;
  const components = new UnionFind(collection.count);
  let done = 0;
  for await (const buckets of bandBuckets(corpus, active)) {
    connectBuckets(buckets, collection.boundary, components);
    pool.monitor.progress({ stage: 'banding', unit: 'bands', done: ++done, total: pool.context.bands });
    pool.budget.reclaim();
  }
  return components.list();
}
