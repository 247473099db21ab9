// An inverted file (Sivic and Zisserman, 2003): embeddings lie in cells, and a query probes the cells with the nearest
// centres. A cell is multiplied with all the queries that probe it at once.

import type { Kernel } from '../../kernel/kernel.js';
import type { Pool } from '../../records/context.js';
import { firstAtLeast, Growing, sequence, sharedCopy } from '../../structures/arrays.js';
import { BucketQueue, EMPTY, LEVELS } from '../../structures/bucket-queue.js';
import { UNIT, type Embeddings } from '../../structures/embeddings.js';
import type { FeatureSets } from '../../structures/feature-sets.js';
import { concatenateRows, groupBy, groupByValue, type SparseRows } from '../../structures/sparse-rows.js';
import type { Collector } from '../approximation.js';
import { kMeans } from './k-means.js';

/** A query probes cells until it has met so many records. A scope with no more is one cell. */
const REACH = 12_288;
/** Times the square root of the records. More cells fit closer, and each query has to rank them all. */
const CELLS = 2;
/** A large cell is taken so many records at a time, so that a query stops at its first match. */
const PIECE = 1024;
/** Of the cosine, for the rounding of the rows' lengths. */
const SLACK = 1e-4;

/** A row of ascending records for each cell. */
export interface Cells extends SparseRows {
  /** Ascending. Without `--within` there is one, 0. */
  scopes: Float64Array;
  /** By scope. */
  firstCells: Int32Array;
  /** By scope, for those of more than one cell. */
  centres: Map<number, Embeddings>;
}

/** Takes the records whose cosine with a query reaches its floor, with about that cosine. */
export type CellSink = Pick<Collector, 'queries' | 'floor' | 'end'> & {
  offer(query: number, record: number, cosine: number): unknown;
};

export async function buildCells(pool: Pool, sets: FeatureSets, records: Int32Array): Promise<Cells> {
  const scopeOf = Float64Array.from(records, (record) => sets.scopes?.[record] ?? 0);
  const scopes = sharedCopy(
    Float64Array,
    scopeOf.toSorted().filter((scope, i, all) => scope !== all[i - 1]),
  );
  const { offsets, items } = groupBy(
    Int32Array.from(scopeOf, (scope) => firstAtLeast(scopes, scope)),
    scopes.length,
  );
  const parts: SparseRows[] = [];
  const firstCells = [0];
  const centres = new Map<number, Embeddings>();
  for (let scope = 0; scope < scopes.length; scope++) {
    const members = items.subarray(offsets[scope], offsets[scope + 1]).map((i) => records[i]);
    const count = members.length > REACH ? Math.ceil(CELLS * Math.sqrt(members.length)) : 1;
    const clustered = count > 1 ? await kMeans(pool, sets.embeddings!, members, count) : undefined;
    if (clustered) centres.set(scope, clustered.centres);
    parts.push(clustered?.cells ?? { offsets: Int32Array.of(0, members.length), items: members });
    firstCells.push(firstCells[scope] + count);
  }
  const rows = concatenateRows(parts);
  return {
    offsets: sharedCopy(Int32Array, rows.offsets),
    items: sharedCopy(Int32Array, rows.items),
    scopes,
    firstCells: sharedCopy(Int32Array, firstCells),
    centres,
  };
}

/** For each cell, the queries that probe it. */
function* chooseCells(
  kernel: Kernel,
  sets: FeatureSets,
  cells: Cells,
  queries: Int32Array,
): Generator<void, SparseRows> {
  const [probing, probed] = [new Growing(Int32Array), new Growing(Int32Array)];
  /** Returns how many records the cell has. */
  const probe = (query: number, cell: number): number => {
    probing.push(query);
    probed.push(cell);
    return cells.offsets[cell + 1] - cells.offsets[cell];
  };
  const scopeOf = Float64Array.from(queries, (record) => sets.scopes?.[record] ?? 0);
  const byScope = groupByValue(scopeOf);
  for (let row = 0; row + 1 < byScope.offsets.length; row++) {
    const asking = byScope.items.subarray(byScope.offsets[row], byScope.offsets[row + 1]);
    const scope = firstAtLeast(cells.scopes, scopeOf[asking[0]]);
    if (cells.scopes[scope] !== scopeOf[asking[0]]) continue;
    const first = cells.firstCells[scope];
    const centres = cells.centres.get(scope);
    if (!centres) {
      for (const query of asking) probe(query, first);
      continue;
    }
    const count = centres.scales.length;
    const queue = new BucketQueue(count);
    yield* kernel.rowProducts(
      { embeddings: sets.embeddings!, records: asking.map((query) => queries[query]) },
      { embeddings: centres, records: sequence(count) },
      (i, products) => {
        // The levels are finest near the best centre, as texts of one kind lie close together.
        let highest = -Infinity;
        for (let cell = 0; cell < count; cell++) highest = Math.max(highest, products.at(cell));
        queue.clear();
        for (let cell = count - 1; cell >= 0; cell--)
          queue.push(cell, LEVELS * (1 - Math.sqrt((highest - products.at(cell)) / UNIT ** 2)));
        for (let left = REACH, cell; left > 0 && (cell = queue.pop()) !== EMPTY;)
          left -= probe(asking[i], first + cell);
      },
    );
  }
  const { offsets, items } = groupBy(probed.view(), cells.offsets.length - 1);
  return { offsets, items: items.map((i) => probing.at(i)) };
}

export function* probeCells(kernel: Kernel, sets: FeatureSets, cells: Cells, sink: CellSink): Generator<void> {
  const embeddings = sets.embeddings!;
  const probes = yield* chooseCells(kernel, sets, cells, sink.queries);
  // Most cells have nothing for a query, so the sink is asked again only after an offer.
  const barOf = (query: number): number => Math.max((sink.floor(query) - SLACK) * UNIT ** 2, 1);
  const bars = sink.queries.map((_, query) => barOf(query));
  const ends = sink.queries.map((_, query) => sink.end(query));

  function* multiply(probing: Int32Array, piece: Int32Array): Generator<void> {
    const asking = probing.filter((query) => ends[query] > piece[0]);
    const end = asking.reduce((most, query) => Math.max(most, ends[query]), 0);
    const records = piece.subarray(0, firstAtLeast(piece, end));
    const queries = { embeddings, records: asking.map((query) => sink.queries[query]) };
    yield* kernel.rowProducts(queries, { embeddings, records }, (i, products) => {
      const query = asking[i];
      for (let row = -1; (row = products.firstAtLeast(row + 1, bars[query])) < records.length;) {
        if (records[row] >= ends[query]) return;
        sink.offer(query, records[row], products.at(row) / UNIT ** 2);
        bars[query] = barOf(query);
        ends[query] = sink.end(query);
      }
    });
  }

  for (let cell = 0; cell + 1 < cells.offsets.length; cell++) {
    if (probes.offsets[cell] === probes.offsets[cell + 1]) continue;
    const probing = probes.items.subarray(probes.offsets[cell], probes.offsets[cell + 1]);
    // Only a crowd of near-copies makes a cell larger than the reach.
    const end = Math.min(cells.offsets[cell + 1], cells.offsets[cell] + REACH);
    for (let start = cells.offsets[cell]; start < end; start += PIECE)
      yield* multiply(probing, cells.items.subarray(start, Math.min(start + PIECE, end)));
  }
}
