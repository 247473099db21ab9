// Tells a part file that goes on with the rows of a table from one that has a header of its own, and a table from lines.

import { InputError } from '../../errors.js';
import { Found } from '../../kernel/codes.js';
import type { Bytes } from '../../runtime/bytes.js';
import { printable, quoted } from '../../wording.js';
import { knownNames, plainName } from '../column-names.js';
import type { PartHead, PartReading } from '../format.js';
import type { RecordReader } from '../reader.js';
import type { Layout } from '../source.js';
import { first, survey } from '../survey.js';

type Row = readonly string[];
export type LayoutFinder = (bytes: Bytes) => Layout;

const SAMPLE_ROWS = 20;

/** Without a last line that is cut off. */
function bytesOf({ name, text, isWhole }: PartHead): Bytes {
  const memory = Buffer.from(isWhole ? text : text.replace(/(?<=[\r\n])[^\r\n]*$/, ''));
  return { name, size: memory.length, memory };
}

/** Up to the first that is malformed, as one is that the head cuts off within quotes. */
function rowsOf(reader: RecordReader, bytes: Bytes, layout: Layout): Row[] {
  const rows: Row[] = [];
  for (const { found, values } of first(SAMPLE_ROWS, survey(reader, { bytes, layout }))) {
    if (found !== Found.Record && found !== Found.TooManyFields) break;
    rows.push(values);
  }
  return rows;
}

function tableOf(part: PartHead, reader: RecordReader, layoutOf: LayoutFinder): [Layout, Row, Row[]] | undefined {
  const bytes = bytesOf(part);
  try {
    const layout = layoutOf(bytes);
    return [layout, layout.header ?? [], rowsOf(reader, bytes, layout)];
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** A few words at most, and neither a number nor a sentence. */
const isName = (cell: string): boolean => /^[\p{L}_][^\s.!?]{0,40}([ .][^\s.!?]{1,20}){0,2}$/u.test(cell);

/** Names above a column that has nothing like a name. */
function standsOut(row: Row, below: readonly Row[]): boolean {
  const hasNoName = (column: number): boolean =>
    below.some((cells) => cells[column]) && !below.some((cells) => isName(cells[column] ?? ''));
  return row.every(isName) && row.some((_, column) => hasNoName(column));
}

/** Whether a cell recurs in its column, but for its digits, as ids, dates and labels do. */
function resembles(row: Row, records: readonly Row[]): boolean {
  const shape = (cell = ''): string => cell.replace(/\d+/g, '0');
  return row.some((cell, column) => cell && records.some((cells) => shape(cells[column]) === shape(cell)));
}

/** Whether many of its cells are names that a header is expected to have. */
function hasNames(row: Row, header: Row, isKnown: (cell: string) => boolean): boolean {
  const names = header.map(plainName);
  const hits = row.filter((cell) => isKnown(cell) || names.includes(plainName(cell))).length;
  return 2 * hits > row.length || (2 * hits === row.length && row.every(isName));
}

/** A header that is taken for a record puts the rows below it in the wrong columns, so a sign of one means no. */
export function continuesTable(
  part: PartHead,
  opener: PartHead,
  { settings, reader, monitor }: PartReading,
  layoutOf: LayoutFinder,
): boolean {
  const table = part.isMarked && !settings.noHeader && tableOf(opener, reader, layoutOf);
  if (!table) return false;
  const [layout, header, records] = table;
  const rows = rowsOf(reader, bytesOf(part), { ...layout, start: 0 });
  // No header is too long for the head, unless the first one is.
  if (rows.length === 0 || (!part.isWhole && !/[\r\n]/.test(part.text))) return part.text !== opener.text;
  const [row, ...below] = rows;
  if (hasNames(rows.find(([cell]) => !cell.startsWith('#')) ?? row, header, knownNames(settings))) return false;
  if (row.slice(header.length).some(Boolean)) return false;
  if (resembles(row, records)) return true;
  if (row.length < header.length || standsOut(row, below)) return false;
  if (row.every(isName))
    monitor.warn(
      `${printable(part.name)} is taken to start with a record, ${quoted(row.join(layout.dialect!.delimiter))}. If that is a header, remove the folder's _SUCCESS.`,
    );
  return true;
}

/** What speaks for a text being a table: names that headers have, a first row that stands out, or only even rows. */
export function signOfTable(
  part: PartHead,
  { settings, reader }: PartReading,
  layoutOf: LayoutFinder,
): 'names' | 'header' | 'rows' | undefined {
  const [, header = [], records = []] = tableOf(part, reader, layoutOf) ?? [];
  const isKnown = knownNames(settings);
  // Prose has a space after its commas.
  const isProse = /^[^\r\n]*[,;] /.test(part.text);
  if (header.some(isKnown) && (!isProse || header.every(isKnown))) return 'names';
  if (header.length < 2 || records.some(({ length }) => length !== header.length)) return undefined;
  return !isProse && standsOut(header, records) ? 'header' : 'rows';
}
