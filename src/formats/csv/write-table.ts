// Results as CSV and TSV.

import { cellText, type Table, type TableColumn } from '../table.js';

const FORMULA = /^[=+\-@\t\r]/;
const PLAIN_NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$/;
const PLAIN_ID = /^[\p{L}\p{N}_.-]+$/u;

/** Puts an apostrophe before a cell that a spreadsheet might run, and tells `onGuard`. */
export function guarded(text: string, kind: TableColumn['kind'], onGuard: () => void): string {
  if (!FORMULA.test(text) || PLAIN_NUMBER.test(text) || (kind === 'id' && PLAIN_ID.test(text))) return text;
  onGuard();
  return `'${text}`;
}

/** `onGuard` hears of each cell that gets an apostrophe. Without it, none does. */
export async function* delimited(
  { columns, batches }: Table,
  delimiter: string,
  onGuard?: () => void,
): AsyncGenerator<string> {
  const needsQuotes = new RegExp(`["\r\n${delimiter}]`);
  const field = (text: string, kind: TableColumn['kind']): string => {
    if (onGuard) text = guarded(text, kind, onGuard);
    return needsQuotes.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };

  yield `${columns.map(({ name }) => field(name, 'text')).join(delimiter)}\n`;
  for await (const rows of batches) {
    let text = '';
    for (const row of rows) {
      for (let i = 0; i < row.length; i++) {
        const cell = row[i];
        text += typeof cell === 'string' ? field(cell, columns[i].kind) : cellText(cell, columns[i]);
        text += i + 1 < row.length ? delimiter : '\n';
      }
    }
    yield text;
  }
}
