// Cosine on a cluster. Document frequencies take one shuffle there and one back. Then the records are cut into a
// few runs, and each task joins two of them: nothing is scored twice, and no common term makes a large task.

import { Status } from '../../../kernel/codes.js';
import { batchesOf } from '../../../records/batches.js';
import { positionsOf } from '../../../pipeline/candidates.js';
import type { Locations } from '../../../records/locations.js';
import { LOAD_BYTES } from '../../../records/matrix.js';
import { finish, perform } from '../../../runtime/task.js';
import type { JoinTask } from '../../../join/tasks.js';
import { loadBatch, type Scored } from '../../../records/load.js';
import { weighBatch } from '../../../measures/cosine/similarity.js';
import { Frequencies } from '../../../measures/cosine/frequencies.js';
import { accumulate, sequence } from '../../../structures/sparse-rows.js';
import { MatchList } from '../../../structures/matches.js';
import { descent } from '../../../join/probe-join.js';
import { partScores, Scorer } from '../../../measures/scorer.js';
import type { FeatureSets } from '../../../records/feature-sets.js';
import { Home } from '../partition-records.js';
import type { Task } from '../task.js';
import { Stream, toBlob, type Row } from '../wire.js';
import { findRepeats, takeCensus, type Census, type Repeats } from './counts.js';
import { EdgeSender, emitTopCopies } from './pairs.js';

/** Rows of (low half, high half, frequency, ...) as a batch of terms. */
function termsIn(rows: Float64Array, width: number): Parameters<Frequencies['add']>[0] {
  const frequencies = new Int32Array(rows.length / width + 1);
  const terms = new Int32Array(2 * frequencies.length);
  for (let term = 1, at = 0; at < rows.length; term++, at += width) {
    [terms[2 * term], terms[2 * term + 1], frequencies[term]] = [rows[at], rows[at + 1], rows[at + 2]];
  }
  return { terms, frequencies, partCounts: [] };
}

/** Sends how many records here have each term. Those of a `query` are asked for too. */
export async function countTerms(
  task: Task,
  { query, top }: { query?: Locations | undefined; top?: number | undefined },
): Promise<Census & { partCounts: number[] }> {
  const home = await Home.read(task);
  const { collection } = home;
  const { bench } = task.pool;
  const frequencies = new Frequencies();
  if (query)
    frequencies.add(finish(loadBatch(bench, { records: query, multiples: Int32Array.of(0), withCounts: false })));
  for (const batch of batchesOf(collection, collection.positionsWith(Status.Compared), LOAD_BYTES)) {
    frequencies.add(finish(loadBatch(bench, { records: collection.locate(batch), withCounts: false })));
  }
  frequencies.forEach((low, high, frequency) =>
    task.emit(Stream.Terms, (low >>> 0) % task.spec.partitions, [low, high, frequency, task.partition]),
  );
  if (top !== undefined) emitTopCopies(home, top);
  return { ...takeCensus(home), partCounts: frequencies.partCounts };
}

/** Answers each partition with the totals of its terms. */
export function totalTerms(task: Task): Repeats {
  const rows = task.numbers(Stream.Terms);
  const batch = termsIn(rows, 4);
  const numbers = new Frequencies().add(batch);
  const totals = new Float64Array(numbers.length + 1);
  numbers.forEach((number, term) => (totals[number] += batch.frequencies[term]));
  for (let at = 0; at < rows.length; at += 4)
    task.emit(Stream.Terms, rows[at + 3], [rows[at], rows[at + 1], totals[numbers[at / 4 + 1]]]);
  return findRepeats(task);
}

/** The frequencies of this partition's terms in the whole collection. */
export function frequenciesOf(task: Task, partCounts: number[]): Frequencies {
  const frequencies = new Frequencies();
  frequencies.add({ ...termsIn(task.numbers(Stream.Terms), 3), partCounts });
  return frequencies;
}

/** Each task joins the positions of one range with those of another, or of the same. */
export type Pairing = [from: number, to: number][];

/** A vector is (position, the size of each part), and then its weights, its terms and its `CopyClass`. */
export async function sendVectors(
  task: Task,
  { partCounts, pairings, members }: { partCounts: number[]; pairings: Pairing[]; members: number },
): Promise<void> {
  const home = await Home.read(task);
  const { collection } = home;
  const { bench } = task.pool;
  const frequencies = frequenciesOf(task, partCounts);
  const weighting = task.spec.search.weighting!;
  const idfs = frequencies.idfs(weighting);
  for (const indexes of batchesOf(collection, positionsOf(home.distinct.choice, collection.count), LOAD_BYTES)) {
    const records = collection.locate(indexes);
    const batch = finish(loadBatch(bench, { records, multiples: new Int32Array(indexes.length), withCounts: true }));
    const { offsets, items, weights, parts } = weighBatch(batch, batch.counts, frequencies.add(batch), idfs, weighting);
    indexes.forEach((index, record) => {
      const [from, to] = [offsets[record * parts], offsets[(record + 1) * parts]];
      const terms = new Int32Array(2 * (to - from)).map((_, i) => batch.terms[2 * items[from + (i >> 1)] + (i & 1)]);
      const blob = Buffer.concat([
        new Uint8Array(weights!.slice(from, to).buffer),
        new Uint8Array(terms.buffer),
        toBlob(home.classOf(index, members)),
      ]);
      const position = home.first + index;
      const sizes = Array.from(
        { length: parts },
        (_, part) => offsets[record * parts + part + 1] - offsets[record * parts + part],
      );
      for (const [partition, ranges] of pairings.entries()) {
        if (ranges.some(([start, end]) => position >= start && position < end))
          task.emit(Stream.Records, partition, [position, ...sizes], blob);
      }
    });
  }
}

const sizeOf = ({ numbers }: Row): number => numbers[1] + (numbers[2] ?? 0);

function setsOf(vectors: readonly Row[], parts: number): FeatureSets {
  const offsets = accumulate(Int32Array.from([0, ...vectors.flatMap(({ numbers }) => [...numbers.subarray(1)])]));
  const items = new Int32Array(offsets.at(-1)!);
  const weights = new Float64Array(items.length);
  const numbering = new Frequencies();
  vectors.forEach((vector, record) => {
    const size = sizeOf(vector);
    const terms = new Int32Array(2 * size + 2);
    vector.blob.copy(Buffer.from(weights.buffer), 8 * offsets[record * parts], 0, 8 * size);
    vector.blob.copy(Buffer.from(terms.buffer), 8, 8 * size, 16 * size);
    items.set(
      numbering.add({ terms, frequencies: new Int32Array(size + 1), partCounts: [] }).subarray(1),
      offsets[record * parts],
    );
  });
  return { offsets, items, weights, parts, vocabulary: numbering.size };
}

/** Returns how many pairs were scored. */
export async function joinVectors(
  task: Task,
  { pairings, top }: { pairings: Pairing[]; top?: number | undefined },
): Promise<number> {
  const { spec, pool } = task;
  const { criteria } = spec.search;
  const vectors = task.rows(Stream.Records);
  const positions = Float64Array.from(vectors, ({ numbers }) => numbers[0]);
  const sets = setsOf(vectors, pool.bench.parts);
  const second = pairings[task.partition][1] as Pairing[number] | undefined;
  const plan = {
    goal: 'pairs',
    brute: false,
    top,
    boundary: second && positions.filter((position) => position < second[0]).length,
  } as const;
  const records = {
    positions: sequence(vectors.length),
    offsets: new Float64Array(),
    lengths: new Uint32Array(),
    runs: [],
  };

  const found = new MatchList();
  let scored = 0;
  for (const threshold of [...(top === undefined ? [] : descent(plan, criteria)), criteria.threshold]) {
    found.clear();
    const input: JoinTask = { records, loaded: { sets }, plan, criteria: { ...criteria, threshold } };
    const result = (await perform(
      pool.bench,
      { name: 'joinBatch', input },
      pool.budget.total,
      (step) => typeof step !== 'number' && found.addAll(step),
    )) as Scored;
    found.addAll(result.matches);
    scored += result.scored;
    if (found.length >= (top ?? 0)) break;
  }

  // The local engine sums in the order of the earlier record's terms, or with two sides of the second side's.
  const scorer = new Scorer(sets, criteria);
  const { a, b, scores } = found.view();
  if (spec.boundary === undefined) a.forEach((x, i) => (scores[i] = scorer.score(b[i], x)));
  const edges = new EdgeSender(task, top, positions, (index) =>
    vectors[index].blob.subarray(16 * sizeOf(vectors[index])),
  );
  edges.add({ a, b, scores });
  edges.send((matches) => partScores(scorer, { ...matches, a: matches.b, b: matches.a }));
  return scored;
}
