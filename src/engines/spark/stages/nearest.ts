// One query: each partition ranks its own records, and the first one picks from the best of each.

import type { Locations } from '../../../records/locations.js';
import { neighboursOfOne } from '../../../pipeline/nearest.js';
import { OUTSIDE_QUERY } from '../../../structures/matches.js';
import { matchRow, type Description } from '../../../output/match-rows.js';
import { Home } from '../partition-records.js';
import type { Task } from '../task.js';
import { Stream, toBlob } from '../wire.js';
import { takeCensus, type Census } from './counts.js';
import { frequenciesOf } from './vectors.js';

export interface Query {
  record: Locations;
  /** If it is one of the records. */
  position?: number | undefined;
  description: Description;
}

/** `partCounts` is for cosine, whose first stage has counted the records already. */
export async function rank(
  task: Task,
  { query, k, partCounts }: { query: Query; k: number; partCounts?: number[] | undefined },
): Promise<Partial<Census> & { scored: number }> {
  const { spec, pool, opening } = task;
  const home = await Home.read(task);
  const { collection, first } = home;
  const index = (query.position ?? -1) - first;
  const record = {
    ...query.record,
    positions: Int32Array.of(index >= 0 && index < collection.count ? index : OUTSIDE_QUERY),
  };
  const { batches, scored, partsOf } = await neighboursOfOne(
    pool,
    collection,
    opening.scratch,
    spec.search,
    k,
    record,
    partCounts && frequenciesOf(task, partCounts),
  );
  const { describe } = home;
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
  return { ...(partCounts ? {} : takeCensus(home)), scored };
}
