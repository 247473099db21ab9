// Turns matches into the rows of a result: two ids, the score, and the columns that the user asked for.

import type { Source } from '../input/source.js';
import { Status } from '../kernel/codes.js';
import type { Matches } from '../match/matches.js';
import { column, type Table, type TableCell, type TableColumn, type TableRow } from '../output/table.js';
import type { Job } from './job.js';

export interface RowShape {
  /** The two id columns in order, and which record of a match each one names. */
  ids: [name: string, record: 'a' | 'b'][];
  /** Whose `--show` columns are added, and the ending of their names. */
  shown: [suffix: string, record: 'a' | 'b'][];
}

/** Stands for the record that a malformed one would have matched. */
export const NO_RECORD = -1;

/** Rows are passed on when their `--show` values reach this length, however few they are. */
const MAX_SHOWN_LENGTH = 1 << 22;

function shownValues(job: Job): (position: number) => TableCell[] {
  const { collection } = job;
  const { reader } = job.pool.bench;
  let opened: Source | undefined;
  return (position) => {
    if (position === NO_RECORD || collection.status(position) === Status.Malformed) return job.shown.map(() => null);
    const source = collection.source(position);
    if (source !== opened) reader.open(source, source.selection);
    opened = source;
    reader.revisit(collection.offset(position), collection.length(position));
    return source.selection.show.map((field) => reader.value(field) ?? null);
  };
}

function columnsOf(job: Job, shape: RowShape): TableColumn[] {
  const columns = [...shape.ids.map(([name]) => column(name, 'id')), column('similarity', 'score')];
  if (job.settings.distance) columns.push(column('distance', 'score'));
  for (const shown of job.shown) {
    for (const [suffix] of shape.shown) {
      let name = shown + suffix;
      while (columns.some((other) => other.name === name || other.key === name)) name += '_';
      columns.push({ name, key: name, kind: 'text' });
    }
  }
  return columns;
}

export function tableOf(job: Job, shape: RowShape, batches: Iterable<Matches>): Table {
  const { collection, settings } = job;
  const valuesOf = shownValues(job);
  const idOf = (position: number): TableCell => (position === NO_RECORD ? null : collection.id(position));

  function* rows(): Generator<TableRow[]> {
    for (const matches of batches) {
      const [first, second] = shape.ids.map(([, record]) => matches[record]);
      let rows: TableRow[] = [];
      let shownLength = 0;
      for (let i = 0; i < first.length; i++) {
        const score = matches.a[i] === NO_RECORD ? null : matches.scores[i];
        const row = [idOf(first[i]), idOf(second[i]), score];
        if (settings.distance) row.push(score === null ? null : 1 - score);
        if (job.shown.length > 0) {
          const sides = shape.shown.map(([, record]) => valuesOf(matches[record][i]));
          job.shown.forEach((_, field) => row.push(...sides.map((values) => values[field])));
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
  return { columns: columnsOf(job, shape), batches: rows() };
}
