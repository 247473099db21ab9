// Scores the records that a task was sent, with the local engine's join.

import { partsFromRecords } from '../../../join/part-scores.js';
import { Verifier, type MatchSink } from '../../../join/verifier.js';
import { verifyComponents } from '../../../pipeline/verify.js';
import { rankRows } from '../../../preference/ranked.js';
import type { Goal } from '../../../structures/matches.js';
import { groupByValue } from '../../../structures/sparse-rows.js';
import { ShuffledRecords } from '../shuffled-records.js';
import { partitionOf } from '../spec.js';
import type { PartitionTask } from '../task.js';
import { Stream } from '../wire.js';
import { emitLink } from './connect.js';
import { EdgeSender } from './pairs.js';

/** `links` are any matches that connect the same records as all matches do. */
export type JoinGoal = Goal | 'links';

/**
 * A pair of records may be sent to several tasks. For `pairs` it counts only where its first shared key belongs.
 * For `links` a task finds a spanning forest. For groups it has whole components, or there are two sides.
 * With two sides a leader edge goes to the member's partition, for `chooseLeaders`. Returns how many pairs were scored.
 */
export async function joinRecords(
  task: PartitionTask,
  { goal, top }: { goal: JoinGoal; top?: number | undefined },
): Promise<number> {
  const { spec, pool, partition } = task;
  const received = new ShuffledRecords(spec, task.rows(Stream.Records));
  const { positions } = received;
  const { criteria, preference } = spec.search;
  const components = groupByValue(positions.map((_, index) => received.label(index)));
  const ranked = await rankRows(pool, received, components, goal === 'links' ? undefined : preference);
  const share = goal === 'pairs' ? { index: partition, of: spec.partitions } : undefined;
  const plan = { goal: goal === 'links' ? 'connected' : goal, top, brute: false } as const;
  const verifier = new Verifier(pool, ranked.records, criteria, plan, share);

  const edges = new EdgeSender(task, top, positions, (index) => received.classBlob(index));
  const sendLeaders: MatchSink = ({ a, b }) =>
    a.forEach((leader, i) => {
      const edge = [positions[leader], positions[b[i]]];
      if (spec.boundary !== undefined) edge.reverse();
      task.emit(Stream.LeaderEdges, partitionOf(spec, edge[0]), edge);
    });
  const sinks: Record<JoinGoal, MatchSink> = {
    pairs: (matches) => edges.found.addAll(matches),
    links: ({ a, b }) => a.forEach((first, i) => emitLink(task, positions[b[i]], positions[first])),
    connected: sendLeaders,
    direct: sendLeaders,
  };
  await verifyComponents(verifier, ranked.rows, (matches) => sinks[goal](ranked.byPosition(matches)));
  edges.send(partsFromRecords(pool, received, criteria));
  return verifier.scored;
}
