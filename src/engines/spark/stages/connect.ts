// Connected components, in rounds. Each link goes to the owners of both its records, and each owner ties all that it
// sees to the lowest record that it can reach: large-star and small-star (Kiveris and others, 2014) in one step.

import { Components } from '../../../structures/union-find.js';
import type { Link } from '../../../join/join.js';
import { firstAtLeast } from '../../../structures/sparse-rows.js';
import { lotOf } from '../../../records/sample.js';
import { homeOf } from '../spec.js';
import type { Task } from '../task.js';
import { distinctNumbers, Stream } from '../wire.js';

function ownerOf({ spec }: Task, position: number): number {
  return lotOf(position, 0) % spec.partitions;
}

/** Ties a record to an earlier one. */
export function emitLink(task: Task, later: number, earlier: number): void {
  for (const owner of new Set([ownerOf(task, later), ownerOf(task, earlier)]))
    task.emit(Stream.Links, owner, [later, earlier]);
}

/**
 * Returns whether it moved a link. If no task did, every link leads to the first record of its component, and what this
 * round sent on holds: ties for `connected`, or for `direct` the records that are wanted together.
 */
export function connect(task: Task, { link }: { link: Link }): boolean {
  const { spec } = task;
  const links = task.numbers(Stream.Links);
  const records = distinctNumbers(links);
  const components = new Components(records.length);
  const indexes = Int32Array.from(links, (position) => firstAtLeast(records, position));
  for (let i = 0; i < indexes.length; i += 2) components.join(indexes[i], indexes[i + 1]);

  records.forEach((position, index) => {
    const first = records[components.find(index)];
    if (first !== position) emitLink(task, position, first);
    if (ownerOf(task, position) !== task.partition) return;
    if (link === 'direct') task.emit(Stream.Wanted, homeOf(spec, position), [position, ownerOf(task, first), first]);
    else if (first !== position) task.emit(Stream.Ties, homeOf(spec, first), [first, position]);
  });
  return indexes.some((index, i) => i % 2 === 1 && components.find(index) !== index);
}
