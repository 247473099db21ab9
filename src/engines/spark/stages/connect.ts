// Connected components, in rounds. Each link goes to the owners of both its records, and each owner links all that it
// sees to the lowest of its component there: large-star and small-star (Kiveris and others, 2014) in one step.

import { samplingHash } from '../../../records/sample.js';
import { firstAtLeast } from '../../../structures/arrays.js';
import { UnionFind } from '../../../structures/union-find.js';
import { partitionOf } from '../spec.js';
import type { PartitionTask } from '../task.js';
import { distinctNumbers, Stream } from '../wire.js';
import { want } from './fetch.js';

function ownerOf({ spec }: PartitionTask, position: number): number {
  return samplingHash(position, 0) % spec.partitions;
}

/** Links a record to an earlier one. */
export function emitLink(task: PartitionTask, later: number, earlier: number): void {
  for (const owner of new Set([ownerOf(task, later), ownerOf(task, earlier)]))
    task.emit(Stream.Links, owner, [later, earlier]);
}

/**
 * Returns whether it moved a link. If no task did, every link leads to the first record of its component, and what this
 * round emitted is final: leader edges, or with `joinsAgain` a request for each component's records.
 */
export function connect(task: PartitionTask, { joinsAgain }: { joinsAgain: boolean }): boolean {
  const { spec } = task;
  const links = task.numbers(Stream.Links);
  const records = distinctNumbers(links);
  const components = new UnionFind(records.length);
  const indexes = Int32Array.from(links, (position) => firstAtLeast(records, position));
  for (let i = 0; i < indexes.length; i += 2) components.union(indexes[i], indexes[i + 1]);

  records.forEach((position, index) => {
    const first = records[components.find(index)];
    if (first !== position) emitLink(task, position, first);
    if (ownerOf(task, position) !== task.partition) return;
    if (joinsAgain) want(task, position, ownerOf(task, first), first);
    else if (first !== position) task.emit(Stream.LeaderEdges, partitionOf(spec, first), [first, position]);
  });
  return indexes.some((index, i) => i % 2 === 1 && components.find(index) !== index);
}
