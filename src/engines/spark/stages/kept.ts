// Copies the records that `dedup` keeps, a unit at a time. What goes between two units depends on what the earlier
// ones kept, so that is found out first.

import { copyHead, copyRecords, copyTail, jointAfter, type Joint } from '../../../formats/copy.js';
import type { AddedColumn, Excerpt, Tally } from '../../../formats/format.js';
import { formatOf } from '../../../formats/index.js';
import { withColumns } from '../../../output/added-columns.js';
import { tallyOf } from '../../../output/folder-descriptions.js';
import { encodeKept, excerptsOf, isEmptied, keptAsMembers } from '../../../output/kept.js';
import { findClash, withMarks, type Clash, type Mark, type Marking } from '../../../output/marks.js';
import { deliverBytes } from '../deliver.js';
import { PartitionRecords } from '../partition-records.js';
import type { Delivery } from '../spec.js';
import type { PartitionTask } from '../task.js';
import { Stream } from '../wire.js';

export interface KeptUnit {
  unit: number;
  /** Undefined if nothing of it is kept. */
  joint: Joint | undefined;
  tally: Tally | undefined;
}

/** What becomes of a partition's records, by their indexes. */
export interface Verdicts {
  gone: Iterable<number>;
  marking: Marking | undefined;
  marks: ReadonlyMap<number, Mark>;
}

/** The units of the input, with their numbers. */
function unitExcerpts(
  { task, units, files, collection }: PartitionRecords,
  { gone, marking, marks }: Verdicts,
  onGuard = (): void => {},
): [number, Excerpt][] {
  const isGone = new Uint8Array(collection.count);
  for (const index of gone) isGone[index] = 1;
  const plain = excerptsOf({ collection, files }, (index) => !isGone[index]);
  const excerpts = marking ? withMarks(plain, marking, (index) => marks.get(index), onGuard) : plain;
  return excerpts.map((excerpt, i) => [task.spec.units.indexOf(units[i]), excerpt]);
}

/** Notes the verdicts for `copyKept`. `tailTo` says which units end with what closes an output, and which unit is the last of that output. */
export function surveyKept(
  local: PartitionRecords,
  verdicts: Verdicts,
  tailTo: ReadonlyMap<number, number>,
): { units: KeptUnit[]; clash: Clash | undefined } {
  const { task } = local;
  const { gone, marking, marks } = verdicts;
  for (const index of gone) task.emit(Stream.Gone, task.partition, [index]);
  for (const [index, [id, score]] of marks) task.emit(Stream.Rows, task.partition, [index, score], Buffer.from(id));
  const numbered = unitExcerpts(local, verdicts);
  const units = numbered.map(([unit, excerpt]) => {
    const last = tailTo.get(unit);
    if (last !== undefined) {
      const tail = Buffer.concat(Array.from(copyTail(excerpt), (chunk) => Buffer.from(chunk)));
      task.emit(Stream.Tail, task.spec.units[last].partition, [last], tail);
    }
    return { unit, joint: jointAfter(excerpt), tally: tallyOf(excerpt) };
  });
  const excerpts = numbered.map(([, excerpt]) => excerpt);
  return { units, clash: marking && findClash(excerpts, marking, task.opening.reader) };
}

export interface CopyOrder {
  /** Its format is not splittable, so the file is written in one piece. */
  whole: boolean;
  head: boolean;
  /** Which of the folder's outputs it belongs to, from 0. */
  output: number;
  /** What goes before its records, or undefined if they go on from those of the same file. */
  before: string | undefined;
  added: AddedColumn[] | undefined;
}

interface CopyRequest {
  delivery: Delivery;
  orders: Map<number, CopyOrder>;
  /** The caller's one file is gzip, which the tasks pack a record at a time. */
  asMembers: boolean;
  marking: Marking | undefined;
}

/** Returns how many cells got an apostrophe. */
export async function copyKept(
  task: PartitionTask,
  { delivery, orders, asMembers, marking }: CopyRequest,
): Promise<number> {
  const tails = task.rows(Stream.Tail);
  const marks = new Map(
    task.rows(Stream.Rows).map(({ numbers: [index, score], blob }) => [index, [String(blob), score] as const]),
  );
  const verdicts = { gone: task.numbers(Stream.Gone), marking, marks };
  let guardedCells = 0;
  const excerpts = unitExcerpts(await PartitionRecords.read(task), verdicts, () => guardedCells++);
  async function* chunksOf(unit: number, plain: Excerpt): AsyncGenerator<string | Uint8Array> {
    const order = orders.get(unit);
    const excerpt = withColumns(plain, order?.added);
    if (order?.whole) yield* (asMembers && keptAsMembers([excerpt])) || encodeKept([excerpt]);
    if (!order || order.whole) return;
    if (order.head) yield* copyHead(excerpt);
    yield* copyRecords(excerpt, order.before);
    for (const { numbers, blob } of tails) if (numbers[0] === unit) yield blob;
  }
  async function* all(): AsyncGenerator<string | Uint8Array> {
    for (const [unit, excerpt] of excerpts) yield* chunksOf(unit, excerpt);
  }
  if (delivery.to === 'caller') {
    await deliverBytes(task, delivery, 0, '', all());
    return guardedCells;
  }
  for (const [unit, excerpt] of excerpts) {
    const output = orders.get(unit)?.output;
    const suffix = `${output ? `-${output}` : ''}.${formatOf(excerpt.file).extension}`;
    const { folder } = task.spec.files[task.spec.units[unit].file];
    if (folder && isEmptied(excerpt)) continue;
    const members = excerpt.file.stored.compression === 'gzip' ? keptAsMembers([excerpt]) : undefined;
    const chunks = members ?? chunksOf(unit, excerpt);
    await deliverBytes(task, delivery, unit, members ? `${suffix}.gz` : suffix, chunks, folder);
  }
  return guardedCells;
}
