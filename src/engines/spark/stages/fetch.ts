// Sends records to the tasks that will score them.
//
// Near-copies share many bands, whose buckets lie in many partitions. But a pair counts only in the first band that it
// shares, so of the buckets that have the same members, only that of the lowest band is served. Each member's
// partition is asked by all those buckets, and so all pick the same one.

import { groupBy } from '../../../structures/sparse-rows.js';
import { PartitionRecords } from '../partition-records.js';
import { packRecord } from '../shuffled-records.js';
import { partitionOf } from '../spec.js';
import type { PartitionTask } from '../task.js';
import { Stream } from '../wire.js';

const enum Request {
  Position,
  Partition,
  Label,
  Members,
  Band,
  Width,
}

/** Asks for a record to be sent to `partition`, with a label. A bucket that asks gives a hash of its members, and its band. */
export function want(
  task: PartitionTask,
  position: number,
  partition: number,
  label: number,
  members = 0,
  band = 0,
): void {
  task.emit(Stream.Wanted, partitionOf(task.spec, position), [position, partition, label, members, band]);
}

/** Of one record's requests, the partitions to serve, each with its label. */
function served(requests: Float64Array, rows: Int32Array): Map<number, number> {
  const lowest = new Map<number, number>();
  for (const row of rows) {
    const at = row * Request.Width;
    const known = lowest.get(requests[at + Request.Members]);
    if (known === undefined || requests[at + Request.Band] < requests[known + Request.Band])
      lowest.set(requests[at + Request.Members], at);
  }
  const labels = new Map<number, number>();
  for (const at of lowest.values()) labels.set(requests[at + Request.Partition], requests[at + Request.Label]);
  return labels;
}

/** Sends each record that was asked for, with the first `members` of its copy class. */
export async function fetchRecords(task: PartitionTask, { members }: { members: number }): Promise<void> {
  const requests = task.numbers(Stream.Wanted);
  if (requests.length === 0) return;
  const local = await PartitionRecords.read(task);
  const { first, collection } = local;
  const indexes = new Int32Array(requests.length / Request.Width);
  for (let row = 0; row < indexes.length; row++)
    indexes[row] = requests[row * Request.Width + Request.Position] - first;
  const { offsets, items } = groupBy(indexes, collection.count);
  for (let index = 0; index < collection.count; index++) {
    if (offsets[index] === offsets[index + 1]) continue;
    const [numbers, blob] = packRecord(local, index, 0, members);
    for (const [partition, label] of served(requests, items.subarray(offsets[index], offsets[index + 1])))
      task.emit(Stream.Records, partition, numbers.with(2, label), blob);
  }
}
