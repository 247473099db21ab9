// Scores the records that a task was sent, with the local engine's join.

import { Joiner, type MatchSink } from '../../../join/verifier.js';
import { partsFromRecords } from '../../../join/part-scores.js';
import { joinComponents } from '../../../pipeline/verify.js';
import type { Goal } from '../../../join/join.js';
import { groupBy, type Lists } from '../../../structures/sparse-rows.js';
import { Shelf } from '../shuffled-records.js';
import { homeOf } from '../spec.js';
import type { Task } from '../task.js';
import { Stream } from '../wire.js';
import { emitLink } from './connect.js';
import { EdgeSender } from './pairs.js';

function byLabel(shelf: Shelf): Lists {
  const numbers = new Map<number, number>();
  const labels = Int32Array.from(shelf.positions, (_, index) => {
    const label = shelf.label(index);
    if (!numbers.has(label)) numbers.set(label, numbers.size);
    return numbers.get(label)!;
  });
  return groupBy(labels, numbers.size);
}

/**
 * A pair of records may be sent to several tasks. For `pairs` it counts only where its first shared key belongs.
 * For `connected` a task finds a spanning forest, and for `direct` it has whole components, or there are two sides.
 * With two sides a tie goes to the member's home, for `chooseLeaders`. Returns how many pairs were scored.
 */
export async function joinRecords(
  task: Task,
  { goal, top }: { goal: Goal; top?: number | undefined },
): Promise<number> {
  const { spec, pool, partition } = task;
  const shelf = new Shelf(spec, task.rows(Stream.Records));
  const { positions } = shelf;
  const { criteria } = spec.search;
  const share = goal === 'pairs' ? { index: partition, of: spec.partitions } : undefined;
  const joiner = new Joiner(pool, shelf, criteria, { goal, top, brute: false }, share);

  const edges = new EdgeSender(task, top, positions, (index) => shelf.classBlob(index));
  const sinks: Record<Goal, MatchSink> = {
    pairs: (matches) => edges.add(matches),
    connected: ({ a, b }) => a.forEach((first, i) => emitLink(task, positions[b[i]], positions[first])),
    direct: ({ a, b }) =>
      a.forEach((leader, i) => {
        const tie = [positions[leader], positions[b[i]]];
        if (spec.boundary !== undefined) tie.reverse();
        task.emit(Stream.Ties, homeOf(spec, tie[0]), tie);
      }),
  };
  await joinComponents(joiner, byLabel(shelf), sinks[goal]);
  edges.send(partsFromRecords(pool, shelf, criteria));
  return joiner.scored;
}
