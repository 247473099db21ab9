// Adds columns to the rows of CSV. Partition columns go first. Marks go behind the table's own columns, so a short row is
// filled up, and delimiters beyond the last column stay at the end.

import { InputError } from '../../errors.js';
import { Quoting } from '../../kernel/codes.js';
import type { Dialect } from '../../kernel/scanner.js';
import { CR, LF } from '../../runtime/bytes.js';
import { quoted } from '../../wording.js';
import type { AddedColumn } from '../format.js';
import type { Document } from '../source.js';
import { valueAt, type Insertion, type Widener } from '../widening.js';

const [QUOTE, BACKSLASH, SPACE] = Buffer.from('"\\ ');

export const needsQuotes = (text: string, { delimiter }: Dialect): boolean =>
  /["\r\n]/.test(text) || text.includes(delimiter);

function cell(text: string | null, dialect: Dialect, file: string): string {
  if (!text || !needsQuotes(text, dialect)) return text ?? '';
  if (dialect.quoting === Quoting.Doubled) return `"${text.replaceAll('"', '""')}"`;
  if (dialect.quoting === Quoting.Backslash) return `"${text.replace(/["\\]/g, '\\$&')}"`;
  if (!needsQuotes(text.replaceAll('"', ''), dialect)) return text;
  throw new InputError(
    `${file} has no quoting, so none of its cells can hold ${quoted(text)}.\nName a column of plainer ids with --id or --against-id.`,
  );
}

/** -1 if it never closes. */
function closingQuote(row: Buffer, open: number, quoting: Quoting): number {
  for (let at = row.indexOf(QUOTE, open + 1); at >= 0; at = row.indexOf(QUOTE, at + 1)) {
    let backslashes = 0;
    if (quoting === Quoting.Backslash) while (row[at - 1 - backslashes] === BACKSLASH) backslashes++;
    if (backslashes % 2 === 1) continue;
    if (row[at + 1] !== QUOTE) return at;
    at++;
  }
  return -1;
}

/** Walks over up to `most` fields, as kernel/scan/csv.ts does. Returns where the last one ends, and how many there were. */
function walk(row: Buffer, start: number, most: number, dialect: Dialect): [end: number, fields: number] {
  const delimiter = dialect.delimiter.charCodeAt(0);
  const endsField = (at: number): boolean =>
    at >= row.length || row[at] === delimiter || row[at] === LF || row[at] === CR;
  const afterPadding = (at: number): number => {
    while (row[at] === SPACE && delimiter !== SPACE) at++;
    return at;
  };
  for (let at = start, fields = 1; ; at++, fields++) {
    const open = afterPadding(at);
    const close =
      dialect.quoting !== Quoting.None && row[open] === QUOTE ? closingQuote(row, open, dialect.quoting) : -1;
    if (close >= 0 && endsField(afterPadding(close + 1))) at = close;
    while (!endsField(at)) at++;
    if (fields === most || row[at] !== delimiter) return [at, fields];
  }
}

export function rowWidener({ bytes, layout }: Document, added: readonly AddedColumn[]): Widener {
  const [dialect, width] = [layout.dialect!, layout.header!.length];
  const { delimiter } = dialect;
  const leading = added.filter(({ name }) => layout.constants?.has(name));
  const trailing = added.filter((column) => !leading.includes(column));
  const cells = (columns: readonly AddedColumn[], index: number): string =>
    columns.map((column) => cell(valueAt(column, index), dialect, bytes.name)).join(delimiter);
  return (row, index) => {
    const insertions: Insertion[] = leading.length > 0 ? [[0, cells(leading, index) + delimiter]] : [];
    if (trailing.length === 0) return insertions;
    const [end, fields] = walk(row, 0, width, dialect);
    return [...insertions, [end, delimiter.repeat(1 + width - fields) + cells(trailing, index)]];
  };
}

/** `head` is all that comes before the records. Its last row is the header, unless there is none. */
export function headerInsertions(file: Document, head: Buffer, added: readonly AddedColumn[]): Insertion[] {
  let start = head.toString('utf8', 0, 3) === '\ufeff' ? 3 : 0;
  for (let next = start; next < head.length;) {
    start = next;
    [next] = walk(head, start, Infinity, file.layout.dialect!);
    while (head[next] === CR || head[next] === LF) next++;
  }
  const header = head.subarray(start);
  if (header.length === 0 || /^"?sep=/i.test(header.toString('latin1', 0, 5))) return [];
  const names = added.map((column) => ({ ...column, value: column.name }));
  return rowWidener(file, names)(header, 0).map(([at, text]) => [start + at, text]);
}
