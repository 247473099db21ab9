// MinHash on a cluster: band keys meet in buckets, and only the records of a bucket are sent to it.

import { ownerOfKey } from '../../../join/tasks.js';
import { Column, Status } from '../../../kernel/codes.js';
import { bucketRow } from '../../../output/match-rows.js';
import { visit } from '../../../records/locations.js';
import { firstAtLeast } from '../../../structures/arrays.js';
import { UnionFind } from '../../../structures/union-find.js';
import { PartitionRecords } from '../partition-records.js';
import { packRecord } from '../shuffled-records.js';
import { partitionOf } from '../spec.js';
import type { PartitionTask } from '../task.js';
import { distinctNumbers, Stream, toBlob } from '../wire.js';
import { countRecords, findRepeats, type Repeats, type StatusCounts } from './counts.js';
import { emitTopCopies } from './pairs.js';
import { RowSorter, type KeySample } from './sorted.js';

/** A bucket is a float: a 32-bit band key, and above it 21 bits of the key's check, or with `unchecked` the band. */
const KEY_RANGE = 2 ** 32;
const CHECK_BITS = 21;

/** Sends (bucket, position) for each band of each original, or with `unchecked` of each record. */
export async function sketch(
  task: PartitionTask,
  { unchecked, top }: { unchecked: boolean; top?: number | undefined },
): Promise<StatusCounts> {
  const local = await PartitionRecords.read(task);
  const { collection, first } = local;
  const { kernel, reader, bands } = task.pool.context;
  const emit = (key: number, above: number, index: number): void =>
    task.emit(Stream.Bands, ownerOfKey(key, task.spec.partitions), [above * KEY_RANGE + key, first + index]);

  if (unchecked) {
    const compared = collection.positionsWith(Status.Compared);
    for (let band = 0; band < bands; band++) {
      const keys = collection.column(Column.FirstBand + band);
      for (const index of compared) emit(keys[index], band, index);
    }
  } else {
    const originals = local.distinct.active.positions();
    for (const record of visit(reader, collection.locate(originals))) {
      kernel.features.make();
      const { keys, checks } = kernel.features.bandKeys();
      for (let band = 0; band < bands; band++) emit(keys[band], checks[band] >>> (32 - CHECK_BITS), originals[record]);
    }
  }
  if (top !== undefined) emitTopCopies(local, top);
  return countRecords(local);
}

/** This partition's buckets of two or more, each with its ascending positions. */
function* bucketsIn(task: PartitionTask): Generator<[bucket: number, positions: number[]]> {
  const rows = task.numbers(Stream.Bands);
  const keys = new Uint32Array(rows.length / 2).map((_, row) => rows[2 * row] % KEY_RANGE);
  const { offsets, items } = task.pool.context.kernel.findBuckets(keys);
  for (let shared = 0; shared + 1 < offsets.length; shared++) {
    const buckets = new Map<number, number[]>();
    for (const row of items.subarray(offsets[shared], offsets[shared + 1])) {
      const bucket = rows[2 * row];
      if (!buckets.has(bucket)) buckets.set(bucket, []);
      buckets.get(bucket)!.push(rows[2 * row + 1]);
    }
    for (const [bucket, positions] of buckets)
      if (positions.length > 1) yield [bucket, positions.sort((a, b) => a - b)];
  }
}

/** Asks for the records in this partition's buckets. Each is labelled with the first record of its component here. */
export function band(task: PartitionTask): Repeats {
  const { boundary } = task.spec;
  const buckets = [...bucketsIn(task)]
    .map(([, positions]) => positions)
    .filter((positions) => boundary === undefined || (positions[0] < boundary && positions.at(-1)! >= boundary));
  const wanted = distinctNumbers(buckets.flat());
  const components = new UnionFind(wanted.length);
  for (const positions of buckets) {
    const first = firstAtLeast(wanted, positions[0]);
    for (const position of positions) components.union(first, firstAtLeast(wanted, position));
  }
  wanted.forEach((position, i) =>
    task.emit(Stream.Wanted, partitionOf(task.spec, position), [position, task.partition, wanted[components.find(i)]]),
  );
  return findRepeats(task);
}

/** Sends each record that was asked for, with the first `members` of its copy class. */
export async function fetchRecords(task: PartitionTask, { members }: { members: number }): Promise<void> {
  const wanted = task.rows(Stream.Wanted);
  if (wanted.length === 0) return;
  const local = await PartitionRecords.read(task);
  let packed: ReturnType<typeof packRecord> | undefined;
  for (const { numbers } of wanted) {
    const [position, partition, label] = numbers;
    if (packed?.[0][0] !== position) packed = packRecord(local, position - local.first, label, members);
    task.emit(Stream.Records, partition, packed[0].with(2, label), packed[1]);
  }
}

/** For `buckets`: sends each (member, bucket) to the partition that holds the member. */
export function listBuckets(task: PartitionTask): Repeats & { buckets: number } {
  let buckets = 0;
  for (const [bucket, positions] of bucketsIn(task)) {
    for (const position of positions) task.emit(Stream.Members, partitionOf(task.spec, position), [position, bucket]);
    buckets++;
  }
  return { ...findRepeats(task), buckets };
}

export async function describeBuckets(task: PartitionTask): Promise<KeySample[]> {
  const local = await PartitionRecords.read(task);
  const { describe } = local;
  const sorter = new RowSorter(task);
  for (const { numbers } of task.rows(Stream.Members)) {
    const [position, bucket] = numbers;
    const row = bucketRow(Math.floor(bucket / KEY_RANGE), bucket % KEY_RANGE, describe(position - local.first));
    sorter.add([bucket, position], toBlob(row));
  }
  return sorter.samples();
}
