// From ties of originals to the rows of `groups` and the removals of `dedup`. A leader is sent to its members' homes.

import { Status } from '../../../kernel/codes.js';
import { matchRows, type Describer } from '../../../output/describe.js';
import { partsFromRecords, type PartsFinder } from '../../../join/part-scores.js';
import { scorePairs } from '../../../join/tasks.js';
import { finish } from '../../../runtime/task.js';
import { BATCH_SIZE, NO_RECORD, type Matches } from '../../../structures/matches.js';
import type { TableRow } from '../../../formats/table.js';
import { deliverRows, type Delivered, type RowDelivery } from '../deliver.js';
import { Home } from '../partition-records.js';
import { packRecord, Shelf } from '../shuffled-records.js';
import { homeOf } from '../spec.js';
import type { Task } from '../task.js';
import { byNumbers, firstOfEach, Stream, toBlob, type Row } from '../wire.js';
import { surveyKept, type KeptUnit } from './kept.js';
import { RowSorter, type KeySample } from './sorted.js';

/** At a member's home. With two sides, several tasks may each have found it a leader, and the first one counts. */
export function chooseLeaders(task: Task): void {
  for (const { numbers } of firstOfEach(task.rows(Stream.Ties))) {
    const [member, leader] = numbers;
    task.emit(Stream.Ties, homeOf(task.spec, leader), [leader, member]);
  }
}

/** At a leader's home: passes each tie on to the member's, with the leader's record. */
export async function introduce(task: Task): Promise<void> {
  const ties = task.rows(Stream.Ties);
  if (ties.length === 0) return;
  const home = await Home.read(task);
  let introduced = { leader: -1, partition: -1 };
  for (const { numbers } of ties) {
    const [leader, member] = numbers;
    const partition = homeOf(task.spec, member);
    task.emit(Stream.Ties, partition, [member, leader]);
    if (leader !== introduced.leader) task.emit(Stream.Leaders, task.partition, [leader]);
    if (leader !== introduced.leader || partition !== introduced.partition)
      task.emit(Stream.Records, partition, ...packRecord(home, leader - home.first, 0, 1));
    introduced = { leader, partition };
  }
}

/** A partition's records in groups. They go by their index, and a leader on the shelf by `count` plus its index there. */
class Membership {
  readonly leaders: Int32Array;
  readonly #scores: Float64Array;
  readonly #shelf: Shelf;
  /** 1 for the records here that lead a group. */
  readonly leads: Uint8Array;

  constructor(readonly home: Home) {
    const { task, first, collection, distinct } = home;
    const ties = task.rows(Stream.Ties);
    const members = ties.map(({ numbers: [member] }): Row => {
      const [numbers, blob] = packRecord(home, member - first, 0, 0);
      return { numbers: Float64Array.from(numbers), blob };
    });
    this.#shelf = new Shelf(task.spec, [...task.rows(Stream.Records), ...members].sort(byNumbers));
    this.leaders = distinct.originals.slice();
    this.#scores = new Float64Array(collection.count).fill(1);
    this.leads = new Uint8Array(collection.count);

    for (let at = 0; at < ties.length; at += BATCH_SIZE) this.#tie(ties.slice(at, at + BATCH_SIZE));
    for (const leader of task.numbers(Stream.Leaders)) this.leads[leader - first] = 1;
    this.#placeCopies();
  }

  /** Notes each (member, leader), and works out their score. */
  #tie(ties: readonly Row[]): void {
    const { task, first, collection } = this.home;
    const shelf = this.#shelf;
    const [b, a] = [0, 1].map((side) => Int32Array.from(ties, ({ numbers }) => shelf.indexOf(numbers[side])));
    const records = shelf.locate(Int32Array.from(new Set([...a, ...b])).sort());
    const { scores } = finish(scorePairs(task.pool.bench, { records, a, b, criteria: task.spec.search.criteria }));
    ties.forEach(({ numbers: [member] }, i) => {
      this.leaders[member - first] = collection.count + a[i];
      this.#scores[member - first] = scores[i];
    });
  }

  /** A copy goes where its original went. With two sides, a copy of a kept record matches nothing, and is kept too. */
  #placeCopies(): void {
    const { task, collection, distinct } = this.home;
    const twoSides = task.spec.boundary !== undefined;
    distinct.originals.forEach((original, index) => {
      const leader = this.leaders[original];
      this.leaders[index] = twoSides && leader < collection.count ? index : leader;
      this.#scores[index] = this.#scores[original];
      if (this.leaders[index] === original && original !== index) this.leads[original] = 1;
    });
  }

  positionOf(record: number): number {
    const { first, collection } = this.home;
    return record < collection.count ? first + record : this.#shelf.positions[record - collection.count];
  }

  tally(): Grouped {
    return {
      groups: this.leads.reduce((sum, leads) => sum + leads, 0),
      members: this.leaders.reduce((sum, leader, index) => sum + +(leader !== index), 0),
    };
  }

  /** A row for each of these records, with its leader. */
  rows(indexes: Int32Array, leaderOf: (index: number) => number): Iterable<TableRow[]> {
    const { home } = this;
    const { task, collection, distinct } = home;
    const { count } = collection;
    const shelf = this.#shelf;
    const batches = Array.from({ length: Math.ceil(indexes.length / BATCH_SIZE) }, (_, batch): Matches => {
      const b = indexes.subarray(batch * BATCH_SIZE, (batch + 1) * BATCH_SIZE);
      return { a: b.map(leaderOf), b, scores: Float64Array.from(b, (index) => this.#scores[index]) };
    });
    const describe: Describer = (record) =>
      record < count ? home.describe(record) : shelf.classOf(record - count).members[0][1];
    const shelvedParts = partsFromRecords(task.pool, shelf, task.spec.search.criteria);
    const partsOf: PartsFinder = ({ a, b, scores }) => {
      const here = home.partsOf({ a: a.map((leader) => (leader < count ? leader : NO_RECORD)), b, scores });
      const originals = b.map((index, i) => (a[i] < count ? 0 : shelf.indexOf(home.first + distinct.originals[index])));
      const there = shelvedParts({
        a: a.map((leader) => (leader < count ? NO_RECORD : leader - count)),
        b: originals,
        scores,
      });
      return here.map((part, i) => (a[i >> 1] < count ? part : there[i]));
    };
    return matchRows(task.spec.layout!, batches, describe, partsOf);
  }
}

export interface Grouped {
  groups: number;
  members: number;
}

export async function listGroups(task: Task): Promise<Grouped & { samples: KeySample[] }> {
  const membership = new Membership(await Home.read(task));
  const { leaders, leads } = membership;
  const listed = leaders.map((_, index) => index).filter((index) => leads[index] || leaders[index] !== index);
  const sorter = new RowSorter(task);
  let next = 0;
  for (const rows of membership.rows(listed, (index) => leaders[index])) {
    for (const row of rows) {
      const member = listed[next++];
      sorter.add([membership.positionOf(leaders[member]), membership.positionOf(member)], toBlob(row));
    }
  }
  return { ...membership.tally(), samples: sorter.samples() };
}

export interface Removals extends Grouped, Partial<Delivered> {
  removed: number;
  units: KeptUnit[];
}

/** Lists the removed records if there are `receipts` to give, and notes them for the stage that copies the others. */
export async function listRemovals(
  task: Task,
  { receipts, tailTo }: { receipts: RowDelivery | undefined; tailTo: Map<number, number> },
): Promise<Removals> {
  const home = await Home.read(task);
  const { collection } = home;
  const membership = new Membership(home);
  const leaderOf = (index: number): number =>
    collection.status(index) === Status.Malformed ? NO_RECORD : membership.leaders[index];
  const gone = membership.leaders
    .slice(0, collection.boundary)
    .map((_, index) => index)
    .filter((index) => leaderOf(index) !== index);
  for (const index of gone) task.emit(Stream.Gone, task.partition, [index]);
  const delivered = receipts && (await deliverRows(task, receipts, membership.rows(gone, leaderOf)));
  return { ...membership.tally(), ...delivered, removed: gone.length, units: surveyKept(home, gone, tailTo) };
}
