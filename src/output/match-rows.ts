// The rows of a result that lists matches: two ids, the scores, and the columns that the user asked for.

import { column, type TableCell, type TableColumn, type TableRow } from '../formats/table.js';

export interface RowShape {
  /** The two id columns in order, and which record of a match each one names. */
  ids: [name: string, record: 'a' | 'b'][];
  /** Whose `--show` columns are added, and the ending of their names. */
  shown: [suffix: string, record: 'a' | 'b'][];
}

/** Two records side by side. */
export const PAIR_SHAPE: RowShape = {
  ids: [
    ['id_a', 'a'],
    ['id_b', 'b'],
  ],
  shown: [
    ['_a', 'a'],
    ['_b', 'b'],
  ],
};

/** One record for each row, beside the one that it belongs to. */
const memberShape = (ids: RowShape['ids']): RowShape => ({ ids, shown: [['', 'b']] });
export const GROUP_SHAPE = memberShape([
  ['group', 'a'],
  ['id', 'b'],
]);
export const NEIGHBOUR_SHAPE = memberShape([
  ['query_id', 'a'],
  ['id', 'b'],
]);
export const REMOVAL_SHAPE = memberShape([
  ['id', 'b'],
  ['kept_id', 'a'],
]);

export interface RowLayout {
  shape: RowShape;
  distance: boolean;
  /** Whether prose and code have a score each. */
  separate: boolean;
  shown: readonly string[];
}

/** A record's id, and then its `--show` columns. */
export type Description = TableCell[];

/** Adds the `--show` columns under names that are still free. */
export function withShown(
  columns: TableColumn[],
  shown: readonly string[],
  suffixes: readonly string[],
): TableColumn[] {
  for (const base of shown) {
    for (const suffix of suffixes) {
      let name = base + suffix;
      while (columns.some((other) => other.name === name || other.key === name)) name += '_';
      columns.push({ name, key: name, kind: 'text' });
    }
  }
  return columns;
}

export function matchColumns({ shape, distance, separate, shown }: RowLayout): TableColumn[] {
  const scores = [
    'similarity',
    ...(distance ? ['distance'] : []),
    ...(separate ? ['prose_similarity', 'code_similarity'] : []),
  ];
  const columns = [...shape.ids.map(([name]) => column(name, 'id')), ...scores.map((name) => column(name, 'score'))];
  return withShown(
    columns,
    shown,
    shape.shown.map(([suffix]) => suffix),
  );
}

/** `parts` are the prose and the code score, NaN where one is lacking. */
export function matchRow(
  { shape, distance, separate, shown }: RowLayout,
  a: Description,
  b: Description,
  score: number | null,
  parts?: ArrayLike<number>,
): TableRow {
  const row = shape.ids[0][1] === 'a' ? [a[0], b[0], score] : [b[0], a[0], score];
  if (distance) row.push(score === null ? null : 1 - score);
  if (separate) for (const part of [parts?.[0] ?? NaN, parts?.[1] ?? NaN]) row.push(Number.isNaN(part) ? null : part);
  for (let field = 1; field <= shown.length; field++)
    for (const [, record] of shape.shown) row.push((record === 'a' ? a : b)[field] ?? null);
  return row;
}

export function bucketColumns(shown: readonly string[]): TableColumn[] {
  return withShown([column('band', 'number'), column('bucket', 'id'), column('id', 'id')], shown, ['']);
}

/** `band` counts from 0. */
export function bucketRow(band: number, key: number, description: Description): TableRow {
  return [band + 1, key.toString(16).padStart(8, '0'), ...description];
}
