// MinHash on a cluster: band keys meet in buckets, and only the records of a bucket are sent to it.

import { Status } from '../../../kernel/codes.js';
import { bucketRow } from '../../../output/match-rows.js';
import { samplingHash } from '../../../records/sample.js';
import { UnionFind } from '../../../structures/union-find.js';
import { bucketsIn, sendBandKeys, type Bucket } from '../buckets.js';
import { PartitionRecords } from '../partition-records.js';
import { needsIdsAlone, partitionOf } from '../spec.js';
import { storeScan } from '../stored-scan.js';
import type { PartitionTask } from '../task.js';
import { Stream, toBlob } from '../wire.js';
import { countRecords, findRepeats, type Repeats, type StatusCounts } from './counts.js';
import { want } from './fetch.js';
import { emitTopCopies } from './pairs.js';
import { RowSorter, type KeySample } from './sorted.js';

/** For `buckets`, a bucket is one number: its band times this, plus its key. */
const KEY_RANGE = 2 ** 32;

/** Sends the band keys of each original, or with `unchecked` of each record. */
export async function sketch(
  task: PartitionTask,
  { unchecked, top }: { unchecked: boolean; top?: number | undefined },
): Promise<StatusCounts> {
  const local = await PartitionRecords.read(task);
  const { collection, distinct } = local;
  sendBandKeys(local, unchecked ? collection.positionsWith(Status.Compared) : distinct.active.positions(), unchecked);
  storeScan(task, local);
  if (top !== undefined) emitTopCopies(local, top);
  return countRecords(local);
}

/** 53 bits that stand for a bucket's members. */
function hashOfMembers(positions: readonly number[]): number {
  let [low, high] = [0, 0];
  for (const position of positions) {
    low = samplingHash(low, position);
    high = samplingHash(high, 2 * position + 1);
  }
  return (high >>> 11) * 2 ** 32 + low;
}

type Useful = Omit<Bucket, 'key'> & { members: number };

/** The buckets that can hold a match. Of those here with the same members, only that of the lowest band would be served. */
function usefulBuckets(task: PartitionTask): Useful[] {
  const { boundary } = task.spec;
  const byFirst = new Map<number, Useful[]>();
  for (const { band, positions } of bucketsIn(task)) {
    if (boundary !== undefined && (positions[0] >= boundary || positions.at(-1)! < boundary)) continue;
    const members = hashOfMembers(positions);
    const others = byFirst.get(positions[0]) ?? [];
    const same = others.find((other) => other.members === members);
    if (same) same.band = Math.min(same.band, band);
    else byFirst.set(positions[0], [...others, { band, positions, members }]);
  }
  return [...byFirst.values()].flat();
}

/** Asks for the records in this partition's buckets. Each is labelled with its component here. */
export function band(task: PartitionTask): Repeats {
  const buckets = usefulBuckets(task);
  const numbering = new Map<number, number>();
  for (const { positions } of buckets)
    for (const position of positions) if (!numbering.has(position)) numbering.set(position, numbering.size);
  const components = new UnionFind(numbering.size);
  for (const { positions } of buckets) {
    const first = numbering.get(positions[0])!;
    for (let i = 1; i < positions.length; i++) components.union(first, numbering.get(positions[i])!);
  }
  for (const { band, positions, members } of buckets) {
    const label = components.find(numbering.get(positions[0])!);
    for (const position of positions) want(task, position, task.partition, label, members, band);
  }
  return findRepeats(task);
}

/** For `buckets`: sends each (member, bucket) to the partition that holds the member. */
export function listBuckets(task: PartitionTask): Repeats & { buckets: number } {
  let buckets = 0;
  for (const { band, key, positions } of bucketsIn(task)) {
    const bucket = band * KEY_RANGE + key;
    for (const position of positions) task.emit(Stream.Members, partitionOf(task.spec, position), [position, bucket]);
    buckets++;
  }
  return { ...findRepeats(task), buckets };
}

export async function describeBuckets(task: PartitionTask): Promise<KeySample[]> {
  const local = await PartitionRecords.read(task, { idsAlone: needsIdsAlone(task.spec) });
  const { describe } = local;
  const sorter = new RowSorter(task);
  for (const { numbers } of task.rows(Stream.Members)) {
    const [position, bucket] = numbers;
    const row = bucketRow(Math.floor(bucket / KEY_RANGE), bucket % KEY_RANGE, describe(position - local.first));
    sorter.add([bucket, position], toBlob(row));
  }
  return sorter.samples();
}
