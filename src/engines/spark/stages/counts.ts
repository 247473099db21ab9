// What the summary says of the records, and what has to be known of all of them before any is compared.

import { Column, Status } from '../../../kernel/codes.js';
import type { Description } from '../../../output/match-rows.js';
import type { Rule } from '../../../preference/rules.js';
import { surveyColumns, type ColumnSurvey } from '../../../preference/survey.js';
import { bySide } from '../../../records/collection.js';
import { samplingHash } from '../../../records/sample.js';
import { firstIdsOf, statusAsQuery } from '../../../run/query.js';
import { PartitionRecords } from '../partition-records.js';
import type { PartitionTask } from '../task.js';
import { Stream } from '../wire.js';

/** For each side, this partition's lowest sampling hashes under `below`: enough to find the `count` lowest of all. */
export async function lowestHashes(
  task: PartitionTask,
  { count, below }: { count: number; below: number },
): Promise<Uint32Array[]> {
  const { collection, first } = await PartitionRecords.read(task, { statusOnly: true });
  return bySide(collection, collection.positionsWith(Status.Compared)).map((side) =>
    Uint32Array.from(side, (index) => samplingHash(first + index, task.spec.setup.seed))
      .filter((hash) => hash < below)
      .sort()
      .slice(0, count + 1),
  );
}

export async function surveyPreferred(
  task: PartitionTask,
  { rules }: { rules: readonly Rule[] },
): Promise<ColumnSurvey[]> {
  return surveyColumns(await PartitionRecords.read(task, { statusOnly: true }), rules);
}

export interface StatusCounts {
  /** How many records have each status. */
  statuses: number[];
}

/** Counts the statuses, and shuffles the ids by their hash, so that equal ids meet in one partition. */
export function countRecords({ task, collection, first }: PartitionRecords): StatusCounts {
  const hashes = collection.column(Column.IdHash);
  for (let index = 0; index < hashes.length; index++) {
    if (hashes[index] === 0) continue;
    task.emit(Stream.Ids, hashes[index] % task.spec.partitions, [first + index, hashes[index]], collection.id(index));
  }
  return { statuses: [...collection.countStatuses().subarray(0, Status.NoVector + 1)] };
}

export interface Repeats {
  count: number;
  /** The first record that has the id of an earlier one. */
  first?: { position: number; id: string };
}

/** Flags the rows of ids whose hash another has too. */
function sharingHashes(task: PartitionTask): Uint8Array {
  const rows = task.numbers(Stream.Ids);
  const hashes = new Uint32Array(rows.length / 2);
  for (let row = 0; row < hashes.length; row++) hashes[row] = rows[2 * row + 1];
  const flags = new Uint8Array(hashes.length);
  for (const row of task.pool.context.kernel.findBuckets(hashes).items) flags[row] = 1;
  return flags;
}

export function findRepeats(task: PartitionTask): Repeats {
  const { boundary = Infinity } = task.spec;
  const seen = [new Set<string>(), new Set<string>()];
  const repeats: Repeats = { count: 0 };
  for (const { numbers, blob } of task.rows(Stream.Ids, sharingHashes(task))) {
    const side = seen[+(numbers[0] >= boundary)];
    const id = blob.toString();
    if (side.size < side.add(id).size) continue;
    repeats.count++;
    repeats.first ??= { position: numbers[0], id };
  }
  return repeats;
}

export interface FoundRecord {
  position: number;
  file: number;
  bytes: Uint8Array;
  description: Description;
  /** As a query. */
  status: Status;
}

/** The first record here with this id, and some ids to show if no partition has one. */
export async function findId(
  task: PartitionTask,
  { id }: { id: string },
): Promise<{ record?: FoundRecord; someIds: string[] }> {
  const local = await PartitionRecords.read(task, { statusOnly: true });
  const { collection } = local;
  const index = collection.find(id);
  const someIds = firstIdsOf(collection);
  if (index === undefined) return { someIds };
  const status = statusAsQuery(local, index);
  return { record: { position: local.first + index, ...local.raw(index), description: [id], status }, someIds };
}
