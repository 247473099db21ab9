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
  const record = {
    ...query.record,
    positions: Int32Array.of(index >= 0 && index < collection.count ? index : OUTSIDE_QUERY),
  };
  const { batches, scored, partsOf } = await neighboursOfOne(
    local,
    spec.search,
    k,
    record,
    partCounts && frequenciesOf(task, partCounts),
  );
  const { describe } = local;
  for (const matches of batches) {
    const parts = spec.layout?.separate ? partsOf(matches) : undefined;
    matches.b.forEach((neighbour, i) => {
      const row = matchRow(
        spec.layout!,
        query.description,
        describe(neighbour),
        matches.scores[i],
        parts?.subarray(2 * i),
      );
      task.emit(Stream.Rows, 0, [-matches.scores[i], first + neighbour], toBlob(row));
    });
  }
  return { ...(partCounts ? {} : countRecords(local)), scored };
}
