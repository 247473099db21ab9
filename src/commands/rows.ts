// Turns matches into the rows of a result: two ids, the scores, and the columns that the user asked for.

import type { Source } from '../input/source.js';
import { Status } from '../kernel/codes.js';
import type { Findings } from '../local/search.js';
import type { Matches } from '../match/matches.js';
import { column, type Table, type TableCell, type TableColumn, type TableRow } from '../output/table.js';
import { CODE_LANGUAGE } from '../text/code-language.js';
import { passagesOf } from '../text/inspect.js';
import type { Job } from './job.js';

export interface RowShape {
  /** The two id columns in order, and which record of a match each one names. */
  ids: [name: string, record: 'a' | 'b'][];
  /** Whose `--show` columns are added, and the ending of their names. */
  shown: [suffix: string, record: 'a' | 'b'][];
}

/** Stands for the record that a malformed one would have matched. */
export const NO_RECORD = -1;
/** Stands for a query that is none of the records. */
export const OUTSIDE_QUERY = -2;

/** Rows are passed on when their `--show` values reach this length, however few they are. */
const MAX_SHOWN_LENGTH = 1 << 22;

/** Returns a function that reads a record's `--show` columns. Nothing else may use the job's reader between two calls. */
export function shownValues(job: Job): (position: number) => TableCell[] {
  const { collection, shown } = job;
  const { reader, kernel, detectLanguage } = job.pool.bench;
  let opened: Source | undefined;
  return (position) => {
    if (position < 0 || collection.status(position) === Status.Malformed) return shown.map(() => null);
    const source = collection.source(position);
    if (source !== opened) reader.open(source, source.selection);
    opened = source;
    reader.load(collection.offset(position), collection.length(position), true);
    reader.revisit(collection.offset(position));
    const values = source.selection.show.map((field) => (field < 0 ? null : (reader.value(field) ?? null)));
    return shown.map((name) =>
      name === CODE_LANGUAGE ? (detectLanguage?.(passagesOf(kernel)) ?? null) : (values.shift() ?? null),
    );
  };
}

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

export function tableOf(job: Job, shape: RowShape, batches: Iterable<Matches>, partsOf: Findings['partsOf']): Table {
  const { collection, settings, shown } = job;
  const separate = settings.code === 'separate';
  const idOf = (position: number): TableCell =>
    position >= 0 ? collection.id(position) : position === NO_RECORD ? null : 'query';
  const scores = [
    'similarity',
    ...(settings.distance ? ['distance'] : []),
    ...(separate ? ['prose_similarity', 'code_similarity'] : []),
  ];
  const columns = [...shape.ids.map(([name]) => column(name, 'id')), ...scores.map((name) => column(name, 'score'))];

  function* rows(): Generator<TableRow[]> {
    for (const matches of batches) {
      const [first, second] = shape.ids.map(([, record]) => matches[record]);
      const parts = separate ? partsOf(matches) : undefined;
      const valuesOf = shownValues(job);
      let rows: TableRow[] = [];
      let shownLength = 0;
      for (let i = 0; i < first.length; i++) {
        const score = matches.a[i] === NO_RECORD ? null : matches.scores[i];
        const row = [idOf(first[i]), idOf(second[i]), score];
        if (settings.distance) row.push(score === null ? null : 1 - score);
        if (parts) for (const part of parts.subarray(2 * i, 2 * i + 2)) row.push(Number.isNaN(part) ? null : part);
        if (shown.length > 0) {
          const sides = shape.shown.map(([, record]) => valuesOf(matches[record][i]));
          shown.forEach((_, field) => row.push(...sides.map((values) => values[field])));
          shownLength += row.reduce((sum: number, cell) => sum + (typeof cell === 'string' ? cell.length : 0), 0);
        }
        rows.push(row);
        if (shownLength < MAX_SHOWN_LENGTH) continue;
        yield rows;
        rows = [];
        shownLength = 0;
      }
      yield rows;
    }
  }
  return {
    columns: withShown(
      columns,
      shown,
      shape.shown.map(([suffix]) => suffix),
    ),
    batches: rows(),
  };
}

/** Passes batches on, and tells how many rows each has. */
export function* counting(batches: Iterable<Matches>, add: (count: number) => void): Generator<Matches> {
  add(0);
  for (const batch of batches) {
    add(batch.a.length);
    yield batch;
  }
}
