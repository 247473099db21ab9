// A measure that holds the other side: that side goes to every task, and each looks its own records up as it scans them.

import { partsFromRecords } from '../../../join/part-scores.js';
import { Status } from '../../../kernel/codes.js';
import { measureOf } from '../../../measures/index.js';
import { bestLeaders, holdRequest, matchesFound } from '../../../pipeline/look-up.js';
import { bySide } from '../../../records/collection.js';
import { tooShortAmong, type TooShort } from '../../../run/leaks.js';
import { sequence } from '../../../structures/arrays.js';
import { MatchList, type Goal, type Matches } from '../../../structures/matches.js';
import { TopK } from '../../../structures/top-k.js';
import { PartitionRecords } from '../partition-records.js';
import { packRecord, ShuffledRecords } from '../shuffled-records.js';
import { partitionOf } from '../spec.js';
import { storeScan } from '../stored-scan.js';
import type { PartitionTask } from '../task.js';
import { BlockWriter, distinctNumbers, rowsOf, Stream, type Row } from '../wire.js';
import { countRecords, type StatusCounts } from './counts.js';
import { EdgeSender } from './pairs.js';

/** Some records as a block of rows. */
function pack(local: PartitionRecords, indexes: Iterable<number>): Uint8Array[] {
  const writer = new BlockWriter();
  for (const index of indexes) writer.add(...packRecord(local, index, 0, 1));
  return writer.size > 0 ? [writer.toBuffer()] : [];
}

/** The copy starts at a multiple of 8, as a block must. */
const unpack = (blocks: readonly Uint8Array[]): Row[] =>
  blocks.flatMap((block) => [...rowsOf(Buffer.from(new Uint8Array(block).buffer))]);

/** This partition's records of the other side, for the driver to broadcast. */
export async function gatherOtherSide(task: PartitionTask): Promise<{ blocks: Uint8Array[]; tooShort: TooShort[] }> {
  const { spec, pool, partition } = task;
  if (spec.lasts[partition] < spec.boundary!) return { blocks: [], tooShort: [] };
  const local = await PartitionRecords.read(task);
  const { collection } = local;
  const [, indexes] = bySide(collection, collection.positionsWith(Status.Compared));
  const { hold } = measureOf(spec.search.criteria).lookup!;
  const held = await hold(pool, collection.locate(indexes), holdRequest(spec.search, undefined, false));
  return { blocks: pack(local, indexes), tooShort: [tooShortAmong(collection, indexes, held, local.first)] };
}

/** Sends matches as a join does. Their second records are indexes into `otherRows`. */
function sendPairs(
  local: PartitionRecords,
  otherRows: Row[],
  { a, b, scores }: Matches,
  top: number | undefined,
): void {
  const { task, first } = local;
  const matched = distinctNumbers(a);
  const records = new ShuffledRecords(task.spec, [...unpack(pack(local, matched)), ...otherRows]);
  const edges = new EdgeSender(task, top, records.positions, (index) => records.classBlob(index));
  edges.found.addAll({ a: a.map((x) => records.indexOf(first + x)), b: b.map((y) => matched.length + y), scores });
  edges.send(partsFromRecords(task.pool, records, task.spec.search.criteria));
}

/** Emits edges for `pairs`, and else leader edges. `leaked` has the positions of the held records that matched. */
export async function lookUp(
  task: PartitionTask,
  { blocks, goal, top }: { blocks: Uint8Array[]; goal: Goal; top?: number | undefined },
): Promise<StatusCounts & { scored: number; leaked: number[] }> {
  const { spec, pool } = task;
  const { hold, scan } = measureOf(spec.search.criteria).lookup!;
  const otherRows = unpack(blocks);
  const others = new ShuffledRecords(spec, otherRows);
  const indexes = sequence(otherRows.length);
  const held = await hold(pool, others.locate(indexes), holdRequest(spec.search, top, spec.hashLimits !== undefined));
  const local = await PartitionRecords.read(task, { lookup: { task: scan, probe: held.probe } });
  storeScan(task, local);

  const leaked = new Set<number>();
  const found = top === undefined ? new MatchList() : new TopK(top);
  for (const matches of matchesFound(local, held, indexes)) {
    for (const index of matches.b) leaked.add(others.positions[index]);
    found.addAll(goal === 'pairs' ? matches : bestLeaders([matches]));
  }
  const matches = found.take();
  if (goal === 'pairs') sendPairs(local, otherRows, matches, top);
  else
    matches.a.forEach((index, i) => {
      const leader = others.positions[index];
      task.emit(Stream.LeaderEdges, partitionOf(spec, leader), [leader, local.first + matches.b[i]]);
    });
  return { ...countRecords(local), scored: local.collection.scored, leaked: [...leaked] };
}
