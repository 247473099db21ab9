// What the first pass tells about which records to read again: their copies, and their buckets.

import { Column } from '../kernel/codes.js';
import { Choice } from '../kernel/bucket-sort.js';
import { Components } from '../structures/union-find.js';
import { markCopies, type Originals } from './collapse.js';
import { forEachNonZero, Growing, sequence, type Lists } from '../structures/sparse-rows.js';
import type { Collection } from '../records/collection.js';
import type { Pool } from '../runtime/pool.js';
import type { ColumnsTask } from '../records/buckets.js';

export interface Distinct {
  originals: Originals;
  /** The originals that take part. */
  choice: Choice;
}

export function comparedRecords({ statuses }: Collection): Choice {
  const choice = new Choice(statuses.length);
  forEachNonZero(statuses, (position) => choice.remove(position));
  return choice;
}

export function positionsOf(choice: Choice, count: number): Int32Array {
  const positions = new Growing(Int32Array);
  forEachNonZero(choice.bits, (byte) => {
    for (let position = 8 * byte; position < Math.min(8 * byte + 8, count); position++)
      if (choice.has(position)) positions.push(position);
  });
  return positions.view();
}

/** Copies are looked for on each side apart, and only if `collapse` allows. */
export async function findDistinct(pool: Pool, collection: Collection, collapse: boolean): Promise<Distinct> {
  const choice = comparedRecords(collection);
  const originals = sequence(collection.count);
  if (!collapse) return { originals, choice };
  const [buckets] = await pool.run('findColumnBuckets', {
    blocks: collection.hashes,
    columns: [Column.FingerprintLow],
    bits: choice.bits,
  });
  const checks = [Column.FingerprintHigh, ...(pool.bench.bands > 0 ? [Column.FirstBand] : [])].map((column) => {
    const hashes = collection.column(column);
    return buckets.items.map((position) => hashes[position]);
  });
  markCopies(originals, buckets, checks, collection.boundary ?? 0);
  for (const position of buckets.items) if (originals[position] !== position) choice.remove(position);
  pool.budget.reclaim();
  return { originals, choice };
}

/** A task gets about this many keys, or else one band. */
const KEYS_PER_TASK = 1 << 18;

/** The buckets of two or more in each band. */
export async function* bandBuckets(pool: Pool, { hashes, count }: Collection, { bits }: Choice): AsyncGenerator<Lists> {
  const columns = Array.from({ length: pool.bench.bands }, (_, band) => Column.FirstBand + band);
  const tasks: ColumnsTask[] = [];
  while (columns.length > 0)
    tasks.push({ blocks: hashes, columns: columns.splice(0, Math.ceil(KEYS_PER_TASK / count)), bits });
  for await (const [buckets] of pool.map('findColumnBuckets', tasks, { ahead: 3 })) yield* buckets;
}

function joinBuckets({ offsets, items }: Lists, boundary: number | undefined, components: Components): void {
  for (let bucket = 0; bucket + 1 < offsets.length; bucket++) {
    const first = items[offsets[bucket]];
    if (boundary !== undefined && (first >= boundary || items[offsets[bucket + 1] - 1] < boundary)) continue;
    for (let i = offsets[bucket] + 1; i < offsets[bucket + 1]; i++) components.join(first, items[i]);
  }
}

/** The sets of records that buckets tie together. No match crosses them, so each can be scored on its own. */
export async function candidateComponents(pool: Pool, collection: Collection, choice: Choice): Promise<Lists> {
  const components = new Components(collection.count);
  let done = 0;
  for await (const buckets of bandBuckets(pool, collection, choice)) {
    joinBuckets(buckets, collection.boundary, components);
    pool.monitor.progress({ stage: 'banding', unit: 'bands', done: ++done, total: pool.bench.bands });
    pool.budget.reclaim();
  }
  return components.list();
}
