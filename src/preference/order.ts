// Sorts records by `--prefer`. It is a radix sort from the most significant key on: a rule, or the next piece of a long
// value, is read only for the records that are still tied. So no more of the values is held than fits the budget.

import { batchesOf } from '../records/batches.js';
import type { Locatable } from '../records/collection.js';
import type { Pool, WorkerContext } from '../records/context.js';
import { visit, type Locations } from '../records/locations.js';
import { defineTask } from '../runtime/task.js';
import { firstAtLeast, Growing } from '../structures/arrays.js';
import type { SparseRows } from '../structures/sparse-rows.js';
import { parseDate, type DateOrder } from './dates.js';
import type { ColumnRule, Rule } from './rules.js';
import { parseNumber, valuesOf } from './values.js';

/** Null is no value. A text is given as its bytes, one a character, which sort as its code points do. */
type Key = number | string | null;

/** Which part of the values is wanted: that which follows `from` bytes of text. A number has two parts at most. */
interface Piece {
  from: number;
  width: number;
}

/** What a record takes while it is sorted, beside the bytes of its key. */
const RECORD_BYTES = 80;
const LEAST_WIDTH = 16;
/** Of the free memory. */
const SHARE = 0.3;

const FRACTION = /(?<=:\d\d)[.,](\d+)/;

/** A float has no room for nanoseconds. So the first piece is the second, and a half if it has a fraction to go on with. */
function dateKey(value: string, order: DateOrder, from: number): number {
  const fraction = Number(`0.${FRACTION.exec(value)?.[1] ?? 0}`);
  if (from > 0) return fraction;
  return fraction > 0 ? parseDate(value.replace(FRACTION, ''), order) + 0.5 : parseDate(value, order);
}

function numberKey(value: string, from: number): number {
  if (from === 0) return parseNumber(value);
  // Ids of 19 digits differ in what a float rounds off.
  return /^[-+]?\d+$/.test(value) ? Number(BigInt(value) - BigInt(Number(value))) : 0;
}

function keyOf(value: string, { comparison }: ColumnRule, { from, width }: Piece): Key {
  if (comparison === 'text') return Buffer.from(value).toString('latin1', from, from + width);
  const key = comparison === 'numbers' ? numberKey(value, from) : dateKey(value, comparison!, from);
  // `explain` may ask about a record that was not surveyed.
  return Number.isNaN(key) ? null : key;
}

function goesOn(key: Key, rule: Rule, { from, width }: Piece): boolean {
  if (typeof key === 'string') return key.length === width;
  if (from > 0 || rule.by !== 'column' || !Number.isFinite(key)) return false;
  return rule.comparison === 'numbers' ? Math.abs(key!) > Number.MAX_SAFE_INTEGER : !Number.isInteger(key);
}

export const READ_KEYS = defineTask(
  'read keys',
  (context: WorkerContext, { records, rule, piece }: { records: Locations; rule: Rule; piece: Piece }): Key[] => {
    const { features } = context.kernel;
    if (rule.by === 'column')
      return Array.from(valuesOf(context, records, rule), (value) => (value ? keyOf(value, rule, piece) : null));
    return Array.from(visit(context.reader, records), () => {
      features.make();
      return features.tokenCount;
    });
  },
);

/** By ascending position. */
async function readKeys(
  pool: Pool,
  records: Locatable,
  positions: Int32Array,
  rule: Rule,
  piece: Piece,
): Promise<Key[]> {
  if (rule.by === 'position') return Array.from(positions);
  function* tasks(): Generator<{ records: Locations; rule: Rule; piece: Piece }> {
    for (const batch of batchesOf(records, positions)) yield { records: batch, rule, piece };
  }
  const keys: Key[] = [];
  for await (const [some] of pool.map(READ_KEYS, tasks())) for (const key of some) keys.push(key);
  return keys;
}

/** No value comes last, in either direction. */
function compare(one: Key, other: Key, { greatestFirst }: Rule): number {
  if (one === other) return 0;
  if (one === null || other === null) return one === null ? 1 : -1;
  return one < other === greatestFirst ? 1 : -1;
}

/** Stretches of an order that are still to be sorted, as start and end, one after another. */
type Ties = Growing<Int32Array>;

function* stretchesOf(order: Int32Array, ties: Ties): Generator<[start: number, members: Int32Array]> {
  for (let i = 0; i < ties.length; i += 2) yield [ties.at(i), order.subarray(ties.at(i), ties.at(i + 1))];
}

function addTie(ties: Ties, start: number, end: number): void {
  if (end - start < 2) return;
  ties.push(start);
  ties.push(end);
}

/** Sorts each tie by one rule, and returns those that are left. */
async function breakTies(pool: Pool, records: Locatable, order: Int32Array, ties: Ties, rule: Rule): Promise<Ties> {
  const left: Ties = new Growing(Int32Array);
  for (let from = 0, open = ties; open.length > 0;) {
    const tied = new Growing(Int32Array);
    for (const [, members] of stretchesOf(order, open)) for (const position of members) tied.push(position);
    const positions = tied.view().sort();
    const width = Math.max(Math.floor((SHARE * pool.budget.free) / positions.length) - RECORD_BYTES, LEAST_WIDTH);
    const piece = { from, width };
    const keys = await readKeys(pool, records, positions, rule, piece);

    const unread: Ties = new Growing(Int32Array);
    for (const [start, members] of stretchesOf(order, open)) {
      const sorted = members.map((position) => firstAtLeast(positions, position));
      sorted.sort((i, j) => compare(keys[i], keys[j], rule) || i - j);
      for (let first = 0, end = 0; first < sorted.length; first = end) {
        const key = keys[sorted[first]];
        for (; end < sorted.length && keys[sorted[end]] === key; end++) members[end] = positions[sorted[end]];
        addTie(goesOn(key, rule, piece) ? unread : left, start + first, start + end);
      }
    }
    [from, open] = [from + width, unread];
    pool.budget.reclaim();
    await pool.monitor.yieldToEventLoop();
  }
  return left;
}

/** The items of these rows of ascending positions, with the best of each row first. Position breaks the last ties. */
export async function sortRows(
  pool: Pool,
  records: Locatable,
  { offsets, items }: SparseRows,
  rules: readonly Rule[],
): Promise<Int32Array> {
  const order = items.slice();
  const most = (SHARE * pool.budget.free) / (RECORD_BYTES + LEAST_WIDTH);
  for (let row = 0; row + 1 < offsets.length;) {
    const first = offsets[row];
    let ties: Ties = new Growing(Int32Array);
    do addTie(ties, offsets[row], offsets[++row]);
    while (row + 1 < offsets.length && offsets[row + 1] - first <= most);
    pool.budget.caution((RECORD_BYTES + LEAST_WIDTH) * (offsets[row] - first), '--prefer');
    for (const rule of rules) ties = await breakTies(pool, records, order, ties, rule);
  }
  return order;
}
