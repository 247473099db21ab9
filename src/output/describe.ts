// Looks up what results say of a record: its id, and its `--show` columns.

import type { TableCell, TableRow } from '../formats/table.js';
import type { PartsFinder } from '../join/part-scores.js';
import { Status } from '../kernel/codes.js';
import type { Corpus } from '../records/collection.js';
import { BATCH_SIZE, NO_RECORD, OUTSIDE_QUERY, type Matches } from '../structures/matches.js';
import { CODE_LANGUAGE } from '../text/code-language.js';
import { passagesOf } from '../text/inspect.js';
import { matchRow, type Description, type RowLayout } from './match-rows.js';

export type Describer = (position: number) => Description;

export function describer(
  { pool, collection }: Pick<Corpus, 'pool' | 'collection'>,
  shown: readonly string[],
): Describer {
  const { reader, kernel, detectLanguage } = pool.context;
  const valuesOf = (position: number): TableCell[] => {
    collection.scan(reader, position);
    const { show } = collection.source(position).selection;
    const values = show.map((field) => (field < 0 ? null : (reader.scanner.value(field) ?? null)));
    return shown.map(
      (name) => (name === CODE_LANGUAGE ? detectLanguage?.(passagesOf(kernel)) : values.shift()) ?? null,
    );
  };
  return (position) => {
    if (position < 0) return [position === OUTSIDE_QUERY ? 'query' : null];
    const id = collection.id(position);
    return shown.length > 0 && collection.status(position) !== Status.Malformed ? [id, ...valuesOf(position)] : [id];
  };
}

/** Rows are passed on when their texts reach this length, however few they are. */
export const MAX_TEXT_LENGTH = 1 << 22;

export function* matchRows(
  layout: RowLayout,
  batches: Iterable<Matches>,
  describe: Describer,
  partsOf: PartsFinder,
): Generator<TableRow[]> {
  for (const matches of batches) {
    const { a, b, scores } = matches;
    const parts = layout.separate ? partsOf(matches) : undefined;
    let first: Description = [];
    let rows: TableRow[] = [];
    let length = 0;
    for (let i = 0; i < a.length; i++) {
      if (i === 0 || a[i] !== a[i - 1]) first = describe(a[i]);
      const row = matchRow(
        layout,
        first,
        describe(b[i]),
        a[i] === NO_RECORD ? null : scores[i],
        parts?.subarray(2 * i),
      );
      rows.push(row);
      if (layout.shown.length > 0) for (const cell of row) length += typeof cell === 'string' ? cell.length : 0;
      if (length < MAX_TEXT_LENGTH && rows.length < BATCH_SIZE) continue;
      yield rows;
      rows = [];
      length = 0;
    }
    yield rows;
  }
}
