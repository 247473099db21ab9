// From matches of originals to the rows of `pairs`. A match goes to the partition of its first record, along with the
// description of the second, and is spread over their copies there. The best pairs all go to the first partition.

import type { PartsFinder } from '../../../join/part-scores.js';
import { matchRows } from '../../../output/describe.js';
import type { Description } from '../../../output/match-rows.js';
import { chainCopies, NONE } from '../../../pipeline/collapse.js';
import { expandPairs, expandTop, spreadOverCopies } from '../../../pipeline/pairs.js';
import { MatchSorter } from '../../../runtime/match-sorter.js';
import { firstAtLeast } from '../../../structures/arrays.js';
import { BATCH_SIZE, MatchList, type Matches } from '../../../structures/matches.js';
import { TopK } from '../../../structures/top-k.js';
import { deliverRows, type Delivered, type RowDelivery } from '../deliver.js';
import { PartitionRecords, type CopyClass } from '../partition-records.js';
import { needsIdsAlone, partitionOf } from '../spec.js';
import type { PartitionTask } from '../task.js';
import { firstOfEach, fromBlob, Stream, toBlob } from '../wire.js';

/** Gathers a task's matches, as indexes into `positions`, and sends them to the partitions that will write them. */
export class EdgeSender {
  readonly found: TopK | MatchList;

  constructor(
    readonly task: PartitionTask,
    readonly top: number | undefined,
    readonly positions: Float64Array,
    readonly classBlob: (index: number) => Buffer,
  ) {
    this.found = top === undefined ? new MatchList() : new TopK(top);
  }

  /** An edge is (a, b, score), and with two parts their scores. */
  send(partsOf: PartsFinder): void {
    const { task, positions } = this;
    const all = this.found.take();
    const sent = new Map<number, Set<number>>();
    for (let at = 0; at < all.a.length; at += BATCH_SIZE) {
      const [a, b] = [all.a, all.b].map((side) => side.subarray(at, at + BATCH_SIZE));
      const scores = all.scores.subarray(at, at + BATCH_SIZE);
      const parts = task.spec.layout?.separate ? partsOf({ a, b, scores }) : [];
      a.forEach((x, i) => {
        const partition = this.top === undefined ? partitionOf(task.spec, positions[x]) : 0;
        const edge = [positions[x], positions[b[i]], scores[i], ...parts.slice(2 * i, 2 * i + 2)];
        task.emit(Stream.Edges, partition, edge);
        if (!sent.has(partition)) sent.set(partition, new Set());
        const known = sent.get(partition)!;
        for (const index of this.top === undefined ? [b[i]] : [x, b[i]]) {
          if (known.size < known.add(index).size)
            task.emit(Stream.Classes, partition, [positions[index]], this.classBlob(index));
        }
      });
    }
  }
}

/** Sends the first classes of copies. Their pairs score 1 and so are among the best, but no join finds them. */
export function emitTopCopies(local: PartitionRecords, top: number): void {
  const { task, distinct, following } = local;
  if (task.spec.boundary !== undefined) return;
  for (let index = 0, sent = 0; index < following.length && sent < top; index++) {
    if (following[index] === NONE || distinct.originals[index] !== index) continue;
    task.emit(Stream.Classes, 0, [local.first + index], toBlob(local.classOf(index, top + 1)));
    sent++;
  }
}

/** Numbers the records in a task's edges by position: first the partition's own, then those whose class it received. */
class IdMap {
  readonly originals: Int32Array;
  readonly #first: number;
  readonly #localCount: number;
  readonly #others: { position: number; description: Description; copies: CopyClass }[];
  readonly #positions: Float64Array;

  constructor(
    task: PartitionTask,
    readonly local: PartitionRecords | undefined,
  ) {
    const count = (this.#localCount = local?.collection.count ?? 0);
    this.#first = local?.first ?? 0;
    this.#others = firstOfEach(task.rows(Stream.Classes))
      .filter(({ numbers }) => numbers[0] >= this.#first + count)
      .map(({ blob }) => fromBlob<CopyClass>(blob))
      .flatMap((copies) => copies.members.map(([position, description]) => ({ position, description, copies })))
      .sort((x, y) => x.position - y.position);
    this.#positions = Float64Array.from(this.#others, ({ position }) => position);
    this.originals = new Int32Array(count + this.#others.length);
    this.originals.set(local?.distinct.originals ?? []);
    this.#others.forEach(({ copies }, i) => (this.originals[count + i] = this.indexOf(copies.members[0][0])));
  }

  indexOf(position: number): number {
    const index = position - this.#first;
    return index < this.#localCount ? index : this.#localCount + firstAtLeast(this.#positions, position);
  }

  describe(index: number): Description {
    return index < this.#localCount ? this.local!.describe(index) : this.#others[index - this.#localCount].description;
  }

  /** The prose and code score of a record and its copy. */
  partsOfCopies(index: number): ArrayLike<number> {
    if (index >= this.#localCount)
      return this.#others[index - this.#localCount].copies.parts!.map((part) => part ?? NaN);
    return this.local!.partsOfCopies(index);
  }
}

/** What `EdgeSender` sent, by the id map's numbers. */
function receiveEdges(task: PartitionTask, idMap: IdMap): { edges: Matches; partsOf: PartsFinder } {
  const edges = new MatchList();
  const knownParts = new Map<string, ArrayLike<number>>();
  const rows = task.numbers(Stream.Edges);
  const separate = task.spec.layout?.separate;
  for (let at = 0; at < rows.length; at += separate ? 5 : 3) {
    const [a, b] = [idMap.indexOf(rows[at]), idMap.indexOf(rows[at + 1])];
    edges.push(a, b, rows[at + 2]);
    if (separate) knownParts.set([a, b].join(), rows.subarray(at + 3, at + 5));
  }
  const partsOfPair = (x: number, y: number): number[] => {
    const pair = [idMap.originals[x], idMap.originals[y]].sort((one, other) => one - other);
    // Only copies match with no edge between them.
    if (!knownParts.has(pair.join())) knownParts.set(pair.join(), idMap.partsOfCopies(pair[0]));
    return Array.from(knownParts.get(pair.join())!);
  };
  return {
    edges: edges.view(),
    partsOf: ({ a, b }) => Float64Array.from([...a].flatMap((x, i) => partsOfPair(x, b[i]))),
  };
}

export async function writePairs(
  task: PartitionTask,
  params: RowDelivery & { top?: number | undefined },
): Promise<Delivered> {
  const { spec, pool, opening } = task;
  const twoSides = spec.boundary !== undefined;
  const local =
    params.top === undefined ? await PartitionRecords.read(task, { idsAlone: needsIdsAlone(spec) }) : undefined;
  const idMap = new IdMap(task, local);
  const { originals } = idMap;
  const { edges, partsOf } = receiveEdges(task, idMap);
  const describe = (index: number): Description => idMap.describe(index);
  const deliver = (batches: Iterable<Matches>): Promise<Delivered> =>
    deliverRows(task, params, matchRows(spec.layout!, batches, describe, partsOf));
  if (params.top !== undefined) return deliver([expandTop(edges, originals, twoSides, params.top)]);

  const following = chainCopies(originals);
  const sorter = new MatchSorter(opening.scratch, 0.3 * pool.budget.free);
  spreadOverCopies(edges, following, sorter);
  return deliver(expandPairs(sorter.sorted(), following, twoSides ? 0 : local!.collection.count));
}
