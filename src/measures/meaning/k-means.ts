// Spherical k-means (Dhillon and Modha, 2001) on a seeded sample. Products are integers, so any thread gets the same.

import type { Products } from '../../kernel/row-products.js';
import type { Pool, WorkerContext } from '../../records/context.js';
import { sampleOf } from '../../records/sample.js';
import { defineTask } from '../../runtime/task.js';
import { concatenateArrays, piecesOf, sequence } from '../../structures/arrays.js';
import { emptyEmbeddings, setRow, type Embeddings } from '../../structures/embeddings.js';
import { groupBy, type SparseRows } from '../../structures/sparse-rows.js';

const SAMPLED_PER_CENTRE = 24;
const ROUNDS = 4;
const RECORDS_PER_TASK = 2048;

interface Assignment {
  embeddings: Embeddings;
  records: Int32Array;
  centres: Embeddings;
}

function highest(products: Products, count: number): number {
  let best = 0;
  for (let next = 0; next < count; next = products.firstAtLeast(best + 1, products.at(best) + 1)) best = next;
  return best;
}

/** The nearest centre of each record. */
function* assign({ kernel }: WorkerContext, { centres, ...queries }: Assignment): Generator<number, Int32Array> {
  const count = centres.scales.length;
  const nearest = new Int32Array(queries.records.length);
  const rows = { embeddings: centres, records: sequence(count) };
  const work = kernel.rowProducts(queries, rows, (query, products) => (nearest[query] = highest(products, count)));
  while (!work.next().done) yield 0;
  return nearest;
}

export const ASSIGN = defineTask('assign', assign);

/** For each centre, the records that are nearest to it, in their order. */
async function cellsAround(pool: Pool, { embeddings, records, centres }: Assignment): Promise<SparseRows> {
  const tasks = piecesOf(records, RECORDS_PER_TASK).map((records) => ({ embeddings, records, centres }));
  const pieces: Int32Array[] = [];
  for await (const [nearest] of pool.map(ASSIGN, tasks)) pieces.push(nearest);
  const { offsets, items } = groupBy(concatenateArrays(Int32Array, pieces), centres.scales.length);
  return { offsets, items: items.map((i) => records[i]) };
}

/** The direction of each cell's sum. That of an empty cell is all zeros. */
function centresOf({ dimensions, values }: Embeddings, { offsets, items }: SparseRows): Embeddings {
  const centres = emptyEmbeddings(offsets.length - 1, dimensions, SharedArrayBuffer);
  const sum = new Float64Array(dimensions);
  for (let cell = 0; cell + 1 < offsets.length; cell++) {
    sum.fill(0);
    for (const record of items.subarray(offsets[cell], offsets[cell + 1]))
      for (let i = 0; i < dimensions; i++) sum[i] += values[record * dimensions + i];
    setRow(centres, cell, sum);
  }
  return centres;
}

export async function kMeans(
  pool: Pool,
  embeddings: Embeddings,
  records: Int32Array,
  count: number,
): Promise<{ centres: Embeddings; cells: SparseRows }> {
  // `--sample` draws by the seed itself, and the measure of recall by the next.
  const seed = pool.context.setup.seed + 2;
  const sample = sampleOf(records, { count: SAMPLED_PER_CENTRE * count }, seed);
  let centres = centresOf(embeddings, { offsets: sequence(count + 1), items: sampleOf(sample, { count }, seed) });
  for (let round = 0; round < ROUNDS; round++)
    centres = centresOf(embeddings, await cellsAround(pool, { embeddings, records: sample, centres }));
  return { centres, cells: await cellsAround(pool, { embeddings, records, centres }) };
}
