// The rows of `passages`, and the receipts of `trim`.

import { column, type TableCell, type TableColumn, type TableRow } from '../formats/table.js';
import { PassageWord } from '../kernel/codes.js';
import type { Corpus } from '../records/collection.js';
import { describer, MAX_TEXT_LENGTH } from './describe.js';
import { withShown } from './match-rows.js';

/** What `--show` calls a passage's own text. */
export const PASSAGE = 'passage';

export interface PassageLayout {
  /** Whether there are several text columns, so that a row has to name its own. */
  namesColumn: boolean;
  /** Only a receipt says what became of its record. */
  outcomeOf?: ((position: number) => string) | undefined;
  /** The `--show` columns of the records. */
  shown: readonly string[];
  /** The place of the passage's text among them, or -1. */
  textAt: number;
}

export function passageColumns({ namesColumn, outcomeOf, shown, textAt }: PassageLayout): TableColumn[] {
  const columns = [
    column('id', 'id'),
    ...['start', 'end', 'tokens'].map((name) => column(name, 'number')),
    column('source_id', 'id'),
    ...(namesColumn ? [column('column', 'text')] : []),
    ...(outcomeOf ? [column('outcome', 'text')] : []),
  ];
  return withShown(columns, textAt < 0 ? shown : shown.toSpliced(textAt, 0, PASSAGE), ['']);
}

/** The receipt of a record that could not be read. */
export function malformedRow(id: string, layout: PassageLayout): TableRow {
  return passageColumns(layout).map(({ name }, i) => (i === 0 ? id : name === 'outcome' ? 'malformed' : null));
}

/** Returns the rows for the `PassageWord`s of some passages. */
export function* passageRows(corpus: Corpus, layout: PassageLayout, words: Int32Array): Generator<TableRow[]> {
  const { collection } = corpus;
  const { namesColumn, outcomeOf, shown, textAt } = layout;
  const { reader } = corpus.pool.context;
  const describe = describer(corpus, shown);
  let [rows, length, scanned]: [TableRow[], number, number] = [[], 0, -1];
  let description: TableCell[] = [];
  for (let at = 0; at < words.length; at += PassageWord.Count) {
    const position = words[at + PassageWord.Record];
    if (position !== scanned) {
      description = describe((scanned = position));
      if (textAt >= 0 && shown.length === 0) collection.scan(reader, position);
    }
    const { fields, text } = collection.source(position).selection;
    const { field } = text[words[at + PassageWord.TextColumn]];
    const row: TableRow = [
      description[0],
      words[at + PassageWord.Start],
      words[at + PassageWord.End],
      words[at + PassageWord.Tokens],
      collection.id(words[at + PassageWord.Source]),
    ];
    if (namesColumn) row.push(fields[field]);
    if (outcomeOf) row.push(outcomeOf(position));
    const added = description.slice(1);
    if (textAt >= 0) {
      const passage = reader.scanner.slice(field, words[at + PassageWord.ByteStart], words[at + PassageWord.ByteEnd]);
      added.splice(textAt, 0, passage);
    }
    for (const cell of added) length += typeof cell === 'string' ? cell.length : 0;
    row.push(...added);
    rows.push(row);
    if (length < MAX_TEXT_LENGTH) continue;
    yield rows;
    // This thread's scanner may have done other work since.
    [rows, length, scanned] = [[], 0, -1];
  }
  yield rows;
}
