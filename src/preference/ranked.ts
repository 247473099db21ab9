// The joins keep the earlier of two records. For `--prefer`, they are shown the records by rank in place of position.

import type { Locatable } from '../records/collection.js';
import type { Pool } from '../records/context.js';
import { sequence } from '../structures/arrays.js';
import { atPositions, type Matches } from '../structures/matches.js';
import type { SparseRows } from '../structures/sparse-rows.js';
import { sortRows } from './order.js';
import type { Rule } from './rules.js';

/** Rows of records under the numbers that a join is to know them by. Within a row, a lower one is preferred. */
export interface Ranked {
  records: Locatable;
  rows: SparseRows;
  /** Turns the join's matches into matches of positions. */
  byPosition(matches: Matches): Matches;
  /** Rearranges an array that goes by position. */
  byRank(values: Int32Array): Int32Array;
  /** Gives the number of a record in the rows. */
  rankOf(position: number): number;
  positionOf(rank: number): number;
}

/** Without rules, a record's rank is its position. */
export async function rankRows(
  pool: Pool,
  records: Locatable,
  rows: SparseRows,
  rules: readonly Rule[] | undefined,
): Promise<Ranked> {
  const same = <Value>(value: Value): Value => value;
  if (!rules) return { records, rows, byPosition: same, byRank: same, rankOf: same, positionOf: same };

  const order = await sortRows(pool, records, rows, rules);
  let ranks: Int32Array | undefined;
  return {
    records: {
      boundary: undefined,
      id: (rank) => records.id(order[rank]),
      length: (rank) => records.length(order[rank]),
      featureCount: (rank) => records.featureCount(order[rank]),
      locate: (some) => ({ ...records.locate(some.map((rank) => order[rank])), positions: some }),
    },
    rows: { offsets: rows.offsets, items: sequence(order.length) },
    byPosition: (matches) => atPositions(matches, order),
    byRank: (values) => order.map((position) => values[position]),
    rankOf: (position) => (ranks ??= inverseOf(order))[position],
    positionOf: (rank) => order[rank],
  };
}

function inverseOf(order: Int32Array): Int32Array {
  const ranks = new Int32Array(order.reduce((most, position) => Math.max(most, position + 1), 0));
  order.forEach((position, rank) => (ranks[position] = rank));
  return ranks;
}
