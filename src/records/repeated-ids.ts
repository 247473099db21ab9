import { Column } from '../kernel/codes.js';
import { counted, quoted } from '../wording.js';
import { FIND_BUCKETS } from './block.js';
import { bySide, type Collection } from './collection.js';
import type { Pool } from './context.js';

export function repeatedIdsWarning(count: number, firstId: string): string {
  return (
    `${counted(count, 'record has', 'records have')} the id of an earlier one, first ${quoted(firstId)}. ` +
    'They stay distinct records; name a unique column with --id to tell them apart.'
  );
}

/** The two sides of a job may well use the same ids. */
export async function warnOfRepeatedIds(pool: Pool, collection: Collection): Promise<void> {
  if (collection.extents.every(({ source }) => source.selection.id < 0)) return;
  const [{ offsets, items }] = await pool.run(FIND_BUCKETS, { blocks: collection.hashes, columns: [Column.IdHash] });
  let repeats = 0;
  let first = Infinity;
  for (let bucket = 0; bucket + 1 < offsets.length; bucket++) {
    for (const side of bySide(collection, items.subarray(offsets[bucket], offsets[bucket + 1]))) {
      const seen = new Set<string>();
      for (const position of side) {
        const id = collection.writtenId(position);
        if (id === undefined || seen.size < seen.add(id).size) continue;
        repeats++;
        first = Math.min(first, position);
      }
    }
  }
  if (repeats > 0) pool.monitor.warn(repeatedIdsWarning(repeats, collection.id(first)));
}
