// What the first pass tells about which records to read again: their copies, and their buckets.

import { Column, Status } from '../kernel/codes.js';
import { Components } from '../match/components.js';
import { markCopies, type Originals } from '../match/copies.js';
import { groupBy, sequence, sharedArray, type Lists } from '../match/lists.js';
import type { Collection } from './collection.js';
import type { Pool } from './pool.js';

export interface Distinct {
  originals: Originals;
  /** The positions of the originals that take part. */
  positions: Int32Array;
}

/** Copies are looked for on each side apart, and only if `collapse` allows. */
export function findDistinct({ bench }: Pool, collection: Collection, collapse: boolean): Distinct {
  const compared = collection.positionsWith(Status.Compared);
  const originals = sequence(collection.count);
  if (!collapse) return { originals, positions: compared };
  const identity = [Column.FingerprintLow, Column.FingerprintHigh, ...(bench.bands > 0 ? [Column.FirstBand] : [])];
  const columns = identity.map((column) => collection.column(column));
  for (const side of collection.bySide(compared)) markCopies(originals, columns, side);
  return { originals, positions: compared.filter((position) => originals[position] === position) };
}

/** The buckets of two or more in each band. */
export async function* bandBuckets(pool: Pool, collection: Collection, positions: Int32Array): AsyncGenerator<Lists> {
  const { bands } = pool.bench;
  const shared = sharedArray(Int32Array, positions.length);
  shared.set(positions);
  const tasks = Array.from({ length: bands }, (_, band) => ({
    keys: collection.columnPieces(Column.FirstBand + band),
    positions: shared,
  }));
  for await (const [buckets] of pool.map('bucketBand', tasks)) yield buckets;
}

function joinBuckets(
  { offsets, items }: Lists,
  boundary: number | undefined,
  components: Components,
  labels: Int32Array,
): void {
  for (let bucket = 0; bucket + 1 < offsets.length; bucket++) {
    const first = items[offsets[bucket]];
    if (boundary !== undefined && (first >= boundary || items[offsets[bucket + 1] - 1] < boundary)) continue;
    for (let i = offsets[bucket]; i < offsets[bucket + 1]; i++) {
      components.join(first, items[i]);
      labels[items[i]] = 0;
    }
  }
}

/** The sets of records that buckets tie together. No match crosses them, so each can be scored on its own. */
export async function candidateComponents(pool: Pool, collection: Collection, positions: Int32Array): Promise<Lists> {
  const components = new Components(collection.count);
  const labels = new Int32Array(collection.count).fill(-1);
  let done = 0;
  for await (const buckets of bandBuckets(pool, collection, positions)) {
    joinBuckets(buckets, collection.boundary, components, labels);
    pool.monitor.progress({ stage: 'banding', unit: 'bands', done: ++done, total: pool.bench.bands });
  }

  let count = 0;
  for (let position = 0; position < labels.length; position++) {
    if (labels[position] < 0) continue;
    const first = components.find(position);
    labels[position] = first === position ? count++ : labels[first];
  }
  return groupBy(labels, count);
}
