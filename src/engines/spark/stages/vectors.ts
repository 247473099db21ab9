// The exact join of vectors. Document frequencies take one shuffle there and one back. Then the records are cut into a
// few runs, and each task joins two of them: nothing is scored twice, and no common term makes a large task.

import { WHOLE } from '../../../join/join.js';
import { measureOf, scorerOf } from '../../../measures/index.js';
import { partScores } from '../../../measures/scorer.js';
import { verifyMatrix } from '../../../pipeline/verify.js';
import { batchesOf } from '../../../records/batches.js';
import { countFrequencies, Frequencies } from '../../../records/frequencies.js';
import { loadBatch, loadUncounted } from '../../../records/load.js';
import type { Locations } from '../../../records/locations.js';
import { finish } from '../../../runtime/task.js';
import { firstAtLeast, sequence } from '../../../structures/arrays.js';
import type { FeatureSets } from '../../../structures/feature-sets.js';
import { MatchList } from '../../../structures/matches.js';
import { separateScopes } from '../../../structures/scopes.js';
import { accumulate } from '../../../structures/sparse-rows.js';
import { TermTable, type BatchTerms } from '../../../structures/term-table.js';
import { PartitionRecords } from '../partition-records.js';
import { storeScan } from '../stored-scan.js';
import type { PartitionTask } from '../task.js';
import { Stream, toBlob, type Row } from '../wire.js';
import { countRecords, findRepeats, type Repeats, type StatusCounts } from './counts.js';
import { EdgeSender, emitTopCopies } from './pairs.js';

/** Rows of (low half, high half, frequency, ...) as a batch of terms. */
function termsIn(rows: Float64Array, width: number): BatchTerms {
  const frequencies = new Int32Array(rows.length / width + 1);
  const terms = new Int32Array(2 * frequencies.length);
  for (let term = 1, at = 0; at < rows.length; term++, at += width) {
    [terms[2 * term], terms[2 * term + 1], frequencies[term]] = [rows[at], rows[at + 1], rows[at + 2]];
  }
  return { terms, frequencies };
}

/** Sends how many records here have each term. Those of a `query` are asked for too. */
export async function countTerms(
  task: PartitionTask,
  { query, top }: { query?: Locations | undefined; top?: number | undefined },
): Promise<StatusCounts & { partCounts: number[] }> {
  const local = await PartitionRecords.read(task);
  storeScan(task, local);
  const frequencies = new Frequencies();
  if (query) frequencies.add(finish(loadBatch(task.pool.context, { records: query, multiples: Int32Array.of(0) })));
  await countFrequencies(local, frequencies);
  frequencies.terms.forEach((low, high, frequency) =>
    task.emit(Stream.Terms, (low >>> 0) % task.spec.partitions, [low, high, frequency, task.partition]),
  );
  if (top !== undefined) emitTopCopies(local, top);
  return { ...countRecords(local), partCounts: frequencies.partCounts };
}

/** Answers each partition with the totals of its terms. */
export function totalTerms(task: PartitionTask): Repeats {
  const rows = task.numbers(Stream.Terms);
  const batch = termsIn(rows, 4);
  const table = new TermTable();
  const numbers = table.addAll(batch);
  const totals = table.frequencies();
  for (let at = 0; at < rows.length; at += 4)
    task.emit(Stream.Terms, rows[at + 3], [rows[at], rows[at + 1], totals[numbers[at / 4 + 1]]]);
  return findRepeats(task);
}

/** The frequencies of this partition's terms in the whole collection. */
export function frequenciesOf(task: PartitionTask, partCounts: number[]): Frequencies {
  const frequencies = new Frequencies();
  frequencies.add({ ...termsIn(task.numbers(Stream.Terms), 3), partCounts });
  return frequencies;
}

/** Each task joins the positions of one range with those of another, or of the same. */
export type Pairing = [from: number, to: number][];

/** A vector is (position, scope, the size of each part), and then its weights, its terms and its `CopyClass`. */
export async function sendVectors(
  task: PartitionTask,
  { partCounts, pairings, members }: { partCounts: number[]; pairings: Pairing[]; members: number },
): Promise<void> {
  const local = await PartitionRecords.read(task);
  const { collection } = local;
  const { context } = task.pool;
  const { criteria } = task.spec.search;
  const weightsOf = measureOf(criteria).vectors!(frequenciesOf(task, partCounts), criteria);
  for (const records of batchesOf(collection, local.distinct.active.positions())) {
    const batch = loadUncounted(context, records);
    const [{ offsets, items }, { parts }, weights] = [batch, context, weightsOf(batch)];
    records.positions.forEach((index, record) => {
      const [from, to] = [offsets[record * parts], offsets[(record + 1) * parts]];
      const terms = new Int32Array(2 * (to - from)).map((_, i) => batch.terms[2 * items[from + (i >> 1)] + (i & 1)]);
      const blob = Buffer.concat([
        new Uint8Array(weights.slice(from, to).buffer),
        new Uint8Array(terms.buffer),
        toBlob(local.classOf(index, members)),
      ]);
      const position = local.first + index;
      const ends = offsets.subarray(record * parts + 1, (record + 1) * parts + 1);
      const sizes = ends.map((end, part) => end - offsets[record * parts + part]);
      for (const [partition, ranges] of pairings.entries()) {
        if (ranges.some(([start, end]) => position >= start && position < end))
          task.emit(Stream.Records, partition, [position, batch.scopes?.[record] ?? 0, ...sizes], blob);
      }
    });
  }
}

const sizeOf = ({ numbers }: Row): number => numbers[2] + (numbers[3] ?? 0);

function setsOf(vectors: readonly Row[], parts: number): FeatureSets {
  const offsets = accumulate(Int32Array.from([0, ...vectors.flatMap(({ numbers }) => [...numbers.subarray(2)])]));
  const items = new Int32Array(offsets.at(-1)!);
  const weights = new Float64Array(items.length);
  const numbering = new TermTable();
  vectors.forEach((vector, record) => {
    const size = sizeOf(vector);
    const terms = new Int32Array(2 * size + 2);
    vector.blob.copy(Buffer.from(weights.buffer), 8 * offsets[record * parts], 0, 8 * size);
    vector.blob.copy(Buffer.from(terms.buffer), 8, 8 * size, 16 * size);
    items.set(numbering.addAll({ terms, frequencies: new Int32Array(size + 1) }).subarray(1), offsets[record * parts]);
  });
  const scopes = Float64Array.from(vectors, ({ numbers }) => numbers[1]);
  const sets = { offsets, items, weights, parts, vocabulary: numbering.size, ...(scopes.some(Boolean) && { scopes }) };
  separateScopes(sets);
  return sets;
}

/** Returns how many pairs were scored. */
export async function joinVectors(
  task: PartitionTask,
  { pairings, top }: { pairings: Pairing[]; top?: number | undefined },
): Promise<number> {
  const { spec, pool } = task;
  const { criteria } = spec.search;
  const vectors = task.rows(Stream.Records);
  const positions = Float64Array.from(vectors, ({ numbers }) => numbers[0]);
  const sets = setsOf(vectors, pool.context.parts);
  const second = pairings[task.partition][1] as Pairing[number] | undefined;
  const boundary = second && firstAtLeast(positions, second[0]);
  const plan = { goal: 'pairs', brute: false, top, boundary } as const;
  // The sets are loaded, so no record is ever read.
  const nowhere = { offsets: new Float64Array(), lengths: new Uint32Array(), runs: [] };
  const records = { ...nowhere, positions: sequence(vectors.length) };

  const found = new MatchList();
  const whole = { records, loaded: { sets }, plan, criteria };
  const scored = await verifyMatrix(pool, whole, [WHOLE], (matches) => found.addAll(matches));

  // The local engine sums in the order of the earlier record's terms, or with two sides of the second side's.
  const scorer = scorerOf(sets, criteria);
  const { a, b, scores } = found.view();
  if (spec.boundary === undefined) a.forEach((x, i) => (scores[i] = scorer.score(b[i], x)));
  const edges = new EdgeSender(task, top, positions, (index) =>
    vectors[index].blob.subarray(16 * sizeOf(vectors[index])),
  );
  edges.found.addAll({ a, b, scores });
  edges.send((matches) => partScores(scorer, { ...matches, a: matches.b, b: matches.a }));
  return scored;
}
