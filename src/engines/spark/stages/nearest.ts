// One query: each partition ranks its own records, and the first one picks from the best of each.

import { matchRow, type Description } from '../../../output/match-rows.js';
import { neighboursOfOne } from '../../../pipeline/nearest.js';
import type { Locations } from '../../../records/locations.js';
import { OUTSIDE_QUERY } from '../../../structures/matches.js';
import { PartitionRecords } from '../partition-records.js';
import type { PartitionTask } from '../task.js';
import { Stream, toBlob } from '../wire.js';
import { countRecords, type StatusCounts } from './counts.js';
import { frequenciesOf } from './vectors.js';

export interface SharedQuery {
  record: Locations;
  /** If it is one of the records. */
  position?: number | undefined;
  description: Description;
}

/** `partCounts` is for cosine, whose first stage has counted the records already. */
export async function rank(
  task: PartitionTask,
  { query, k, partCounts }: { query: SharedQuery; k: number; partCounts?: number[] | undefined },
): Promise<Partial<StatusCounts> & { scored: number }> {
  const { spec } = task;
  const local = await PartitionRecords.read(task);
  const { collection, first } = local;
  const index = (query.position ?? -1) - first;
  const self = index >= 0 && index < collection.count ? index : OUTSIDE_QUERY;
  const record = { ...query.record, positions: Int32Array.of(self) };
  const known = partCounts && frequenciesOf(task, partCounts);
  const { batches, scored, partsOf } = await neighboursOfOne(local, spec.search, k, record, known);
  const layout = spec.layout!;
  for (const matches of batches) {
    const parts = layout.separate ? partsOf(matches) : undefined;
    matches.scores.forEach((score, i) => {
      const row = matchRow(layout, query.description, local.describe(matches.b[i]), score, parts?.subarray(2 * i));
      task.emit(Stream.Rows, 0, [-score, first + matches.b[i]], toBlob(row));
    });
  }
  return { ...(partCounts ? {} : countRecords(local)), scored };
}
