// From leader edges to the rows of `groups` and the removals of `dedup`. Leaders are sent to their members' partitions.

import { formatOf } from '../../../formats/index.js';
import type { TableRow } from '../../../formats/table.js';
import { partsFromRecords, type PartsFinder } from '../../../join/part-scores.js';
import { pairBatches, scorePairs } from '../../../join/tasks.js';
import { Status } from '../../../kernel/codes.js';
import { matchRows, type Describer } from '../../../output/describe.js';
import type { Clash, Mark, Marking } from '../../../output/marks.js';
import { Grouping } from '../../../pipeline/group.js';
import {
  checkRemovals,
  hasColumnsToCheck,
  readValues,
  sampleRemovals,
  valuesAt,
  type RemovalCheck,
  type Values,
} from '../../../run/doubtful-removals.js';
import { lengthsOf, type Lengths } from '../../../run/leaks.js';
import { findSymbolRemoval, sampleShortRemovals, shortText, type TextPair } from '../../../run/symbol-removals.js';
import { finish } from '../../../runtime/task.js';
import { sequence } from '../../../structures/arrays.js';
import { BATCH_SIZE, MatchList, NO_RECORD, type Matches } from '../../../structures/matches.js';
import { deliverRows, type Delivered, type RowDelivery } from '../deliver.js';
import { PartitionRecords } from '../partition-records.js';
import { packRecord, ShuffledRecords } from '../shuffled-records.js';
import { partitionOf } from '../spec.js';
import type { PartitionTask } from '../task.js';
import { byNumbers, firstOfEach, Stream, toBlob, type Row } from '../wire.js';
import { surveyKept, type KeptUnit } from './kept.js';
import { RowSorter, type KeySample } from './sorted.js';

/** In a member's partition. With two sides, several tasks may have found it a leader, and the earliest leader wins. */
export function chooseLeaders(task: PartitionTask): void {
  for (const { numbers } of firstOfEach(task.rows(Stream.LeaderEdges))) {
    const [member, leader] = numbers;
    task.emit(Stream.LeaderEdges, partitionOf(task.spec, leader), [leader, member]);
  }
}

/** In a leader's partition: sends each leader edge, and the leader's record, to the partition that holds the member. */
export async function introduce(task: PartitionTask): Promise<void> {
  const leaderEdges = task.rows(Stream.LeaderEdges);
  if (leaderEdges.length === 0) return;
  const local = await PartitionRecords.read(task);
  let introduced = { leader: -1, partition: -1 };
  for (const { numbers } of leaderEdges) {
    const [leader, member] = numbers;
    const partition = partitionOf(task.spec, member);
    task.emit(Stream.LeaderEdges, partition, [member, leader]);
    if (leader !== introduced.leader) task.emit(Stream.Leaders, task.partition, [leader]);
    if (leader !== introduced.leader || partition !== introduced.partition)
      task.emit(Stream.Records, partition, ...packRecord(local, leader - local.first, 0, 1));
    introduced = { leader, partition };
  }
}

/** The groups of a partition's records. A local record is its index, and a received leader `count` plus its index. */
class Membership {
  readonly leaders: Int32Array;
  /** 1 for the records here that lead a group. */
  readonly leads: Uint8Array;
  readonly #grouping: Grouping;
  readonly #received: ShuffledRecords;

  constructor(readonly local: PartitionRecords) {
    const { task, first, collection, distinct } = local;
    const rows = task.rows(Stream.LeaderEdges);
    const members = rows.map(({ numbers: [member] }): Row => {
      const [numbers, blob] = packRecord(local, member - first, 0, 0);
      return { numbers: Float64Array.from(numbers), blob };
    });
    const received = new ShuffledRecords(task.spec, [...task.rows(Stream.Records), ...members].sort(byNumbers));
    const [b, a] = [0, 1].map((side) => Int32Array.from(rows, ({ numbers }) => received.indexOf(numbers[side])));
    const edges = new MatchList();
    for (const pairs of pairBatches(received, { a, b }, task.spec.search.criteria)) {
      finish(scorePairs(task.pool.context, pairs)).scores.forEach((score, i) =>
        edges.push(collection.count + pairs.a[i], received.positions[pairs.b[i]] - first, score),
      );
    }
    this.#received = received;
    this.#grouping = new Grouping(edges.view(), distinct.originals, task.spec.boundary !== undefined);
    this.leaders = distinct.originals.map((_, index) => this.#grouping.leaderOf(index));
    this.leads = new Uint8Array(collection.count);
    for (const leader of task.numbers(Stream.Leaders)) this.leads[leader - first] = 1;
    this.leaders.forEach((leader, index) => leader !== index && leader < collection.count && (this.leads[leader] = 1));
  }

  positionOf(record: number): number {
    const { first, collection } = this.local;
    return record < collection.count ? first + record : this.#received.positions[record - collection.count];
  }

  tally(): GroupCounts {
    return {
      groups: this.leads.reduce((sum, leads) => sum + leads, 0),
      members: this.leaders.reduce((sum, leader, index) => sum + +(leader !== index), 0),
    };
  }

  #isRemoved = (index: number): boolean => this.leaders[index] !== index;

  findSymbolRemoval(): TextPair | undefined {
    const { task, collection } = this.local;
    const { context } = task.pool;
    const sample = sampleShortRemovals(collection, this.leaders.length, this.#isRemoved);
    const pairs = sample.map((member) => [this.leaders[member], member]);
    return findSymbolRemoval(context, pairs, (record) =>
      record < collection.count
        ? shortText(context, collection, record)
        : shortText(context, this.#received, record - collection.count),
    );
  }

  /** Holds a sample of the removed records against their leaders. */
  async checkSample(): Promise<RemovalCheck[]> {
    const { leaders } = this;
    const { task, first, collection, files } = this.local;
    if (!hasColumnsToCheck(collection.extents.map(({ source }) => source))) return [];
    const sample = sampleRemovals(leaders.length, this.tally().members, this.#isRemoved);
    const indexOf = (member: number): number => this.positionOf(leaders[member]) - first;
    const values = await valuesAt({ collection, files, opening: task.opening }, [...sample, ...sample.map(indexOf)]);
    // A converted record travels with the compared columns alone.
    const travelsWhole = task.spec.files.every(({ head }) => !formatOf(head).converter);
    const leaderValues = (member: number): Values | undefined =>
      travelsWhole && leaders[member] >= collection.count
        ? readValues(task.opening.reader, this.#received, leaders[member] - collection.count)
        : values.get(indexOf(member));
    return [checkRemovals(sample.map((member) => [leaderValues(member), values.get(member)]))];
  }

  /** For `dedup`, whose rows are receipts. */
  marks(members: Int32Array): Map<number, Mark> {
    const marks = new Map<number, Mark>();
    for (const rows of this.rows(members, (index) => this.leaders[index]))
      for (const [, keptId, similarity] of rows)
        marks.set(members[marks.size], [keptId as string, similarity as number]);
    return marks;
  }

  /** A row for each of these records, with its leader. */
  rows(indexes: Int32Array, leaderOf: (index: number) => number): Iterable<TableRow[]> {
    const { local } = this;
    const { task, collection, distinct } = local;
    const { count } = collection;
    const received = this.#received;
    const batches = Array.from({ length: Math.ceil(indexes.length / BATCH_SIZE) }, (_, batch): Matches => {
      const b = indexes.subarray(batch * BATCH_SIZE, (batch + 1) * BATCH_SIZE);
      return { a: b.map(leaderOf), b, scores: Float64Array.from(b, (index) => this.#grouping.scoreOf(index)) };
    });
    const describe: Describer = (record) =>
      record < count ? local.describe(record) : received.classOf(record - count).members[0][1];
    const receivedParts = partsFromRecords(task.pool, received, task.spec.search.criteria);
    const partsOf: PartsFinder = ({ a, b, scores }) => {
      const here = local.partsOf({ a: a.map((leader) => (leader < count ? leader : NO_RECORD)), b, scores });
      const originals = b.map((index, i) =>
        a[i] < count ? 0 : received.indexOf(local.first + distinct.originals[index]),
      );
      const leaders = a.map((leader) => (leader < count ? NO_RECORD : leader - count));
      const there = receivedParts({ a: leaders, b: originals, scores });
      return here.map((part, i) => (a[i >> 1] < count ? part : there[i]));
    };
    return matchRows(task.spec.layout!, batches, describe, partsOf);
  }
}

export interface GroupCounts {
  groups: number;
  members: number;
}

/** Sorts before any member's position. */
const LEADER_FIRST = -1;

export async function listGroups(task: PartitionTask): Promise<GroupCounts & { samples: KeySample[] }> {
  const membership = new Membership(await PartitionRecords.read(task));
  const { leaders, leads } = membership;
  const listed = sequence(leaders.length).filter((index) => leads[index] || leaders[index] !== index);
  const sorter = new RowSorter(task);
  let next = 0;
  for (const rows of membership.rows(listed, (index) => leaders[index])) {
    for (const row of rows) {
      const member = listed[next++];
      const place = leaders[member] === member ? LEADER_FIRST : membership.positionOf(member);
      sorter.add([membership.positionOf(leaders[member]), place], toBlob(row));
    }
  }
  return { ...membership.tally(), samples: sorter.samples() };
}

export interface Removals extends GroupCounts, Partial<Delivered> {
  removed: number;
  units: KeptUnit[];
  clash: Clash | undefined;
  checks: RemovalCheck[];
  lengths: Lengths[];
  symbolRemoval: TextPair | undefined;
}

/** Lists the removed records if there are `receipts` to give, and notes them for the stage that copies the others. */
export async function listRemovals(
  task: PartitionTask,
  {
    receipts,
    tailTo,
    marking,
  }: { receipts: RowDelivery | undefined; tailTo: Map<number, number>; marking: Marking | undefined },
): Promise<Removals> {
  const local = await PartitionRecords.read(task);
  const { collection } = local;
  const membership = new Membership(local);
  const leaderOf = (index: number): number =>
    collection.status(index) === Status.Malformed ? NO_RECORD : membership.leaders[index];
  const gone = sequence(collection.boundary ?? collection.count).filter((index) => leaderOf(index) !== index);
  const marks = membership.marks(gone.filter((index) => marking && leaderOf(index) !== NO_RECORD));
  const kept = surveyKept(local, { gone: gone.filter((index) => !marks.has(index)), marking, marks }, tailTo);
  const delivered = receipts && (await deliverRows(task, receipts, membership.rows(gone, leaderOf)));
  const checks = await membership.checkSample();
  return {
    ...membership.tally(),
    ...delivered,
    checks,
    symbolRemoval: membership.findSymbolRemoval(),
    lengths: lengthsOf(collection),
    removed: gone.length,
    ...kept,
  };
}
