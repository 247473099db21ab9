// Scores the records that a task was sent, with the local engine's join.

import { partsFromRecords } from '../../../join/part-scores.js';
import { Verifier, type MatchSink } from '../../../join/verifier.js';
import { verifyComponents } from '../../../pipeline/verify.js';
import type { Goal } from '../../../structures/matches.js';
import { groupByValue } from '../../../structures/sparse-rows.js';
import { ShuffledRecords } from '../shuffled-records.js';
import { partitionOf } from '../spec.js';
import type { PartitionTask } from '../task.js';
import { Stream } from '../wire.js';
import { emitLink } from './connect.js';
import { EdgeSender } from './pairs.js';

/**
 * A pair of records may be sent to several tasks. For `pairs` it counts only where its first shared key belongs.
 * For `connected` a task finds a spanning forest, and for `direct` it has whole components, or there are two sides.
 * With two sides a leader edge goes to the member's partition, for `chooseLeaders`. Returns how many pairs were scored.
 */
export async function joinRecords(
  task: PartitionTask,
  { goal, top }: { goal: Goal; top?: number | undefined },
): Promise<number> {
  const { spec, pool, partition } = task;
  const received = new ShuffledRecords(spec, task.rows(Stream.Records));
  const { positions } = received;
  const { criteria } = spec.search;
  const share = goal === 'pairs' ? { index: partition, of: spec.partitions } : undefined;
  const verifier = new Verifier(pool, received, criteria, { goal, top, brute: false }, share);

  const edges = new EdgeSender(task, top, positions, (index) => received.classBlob(index));
  const sinks: Record<Goal, MatchSink> = {
    pairs: (matches) => edges.found.addAll(matches),
    connected: ({ a, b }) => a.forEach((first, i) => emitLink(task, positions[b[i]], positions[first])),
    direct: ({ a, b }) =>
      a.forEach((leader, i) => {
        const edge = [positions[leader], positions[b[i]]];
        if (spec.boundary !== undefined) edge.reverse();
        task.emit(Stream.LeaderEdges, partitionOf(spec, edge[0]), edge);
      }),
  };
  const components = groupByValue(positions.map((_, index) => received.label(index)));
  await verifyComponents(verifier, components, sinks[goal]);
  edges.send(partsFromRecords(pool, received, criteria));
  return verifier.scored;
}
