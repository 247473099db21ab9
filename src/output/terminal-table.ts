// Results in aligned columns, for people.

import stringWidth from 'string-width';
import { cellText, type Table, type TableColumn } from '../formats/table.js';
import { printable } from '../wording.js';

/** The widths are taken from this many rows, so that the rest can stream. */
const MEASURED_ROWS = 1000;
const GAP = '  ';
const LEAST_TEXT_WIDTH = 12;

const widthOf = (text: string): number => (/^[ -~]*$/.test(text) ? text.length : stringWidth(text));

export function shortened(text: string, width: number): string {
  if (text.length <= 4 * width && widthOf(text) <= width) return text;
  let kept = '';
  for (const character of text) {
    if (kept.length > 4 * width || widthOf(kept + character) >= width) break;
    kept += character;
  }
  return `${kept}…`;
}

/** Narrows the widest columns of text until the table fits. Ids and scores are never cut. */
function fit(columns: readonly TableColumn[], rows: readonly string[][], screenWidth: number): number[] {
  const widths = columns.map((_, i) =>
    rows.reduce((most, row) => Math.max(most, widthOf(row[i].slice(0, screenWidth))), 0),
  );
  const texts = columns.flatMap(({ kind }, i) => (kind === 'text' ? i : []));
  let excess = widths.reduce((sum, width) => sum + width + GAP.length, -GAP.length) - screenWidth;
  for (; excess > 0 && texts.length > 0; excess--) {
    const widest = texts.reduce((a, b) => (widths[b] > widths[a] ? b : a));
    if (widths[widest] <= LEAST_TEXT_WIDTH) break;
    widths[widest]--;
  }
  return widths;
}

export async function* terminalTable({ columns, batches }: Table, screenWidth: number): AsyncGenerator<string> {
  const line = (row: string[], widths: number[]): string => {
    const cells = row.map((text, i) => {
      const { kind } = columns[i];
      const shown = kind === 'text' && screenWidth < Infinity ? shortened(text, widths[i]) : text;
      const padding = ' '.repeat(Math.max(widths[i] - widthOf(shown), 0));
      return kind === 'score' || kind === 'number' ? padding + shown : shown + padding;
    });
    return `${cells.join(GAP).trimEnd()}\n`;
  };

  let held = [columns.map(({ name }) => printable(name))];
  let widths: number[] | undefined;
  const release = (): string => {
    const fitted = (widths ??= fit(columns, held, screenWidth));
    const text = held.map((row) => line(row, fitted)).join('');
    held = [];
    return text;
  };
  for await (const rows of batches) {
    for (const row of rows) held.push(row.map((cell, i) => printable(cellText(cell, columns[i]))));
    if (widths || held.length > MEASURED_ROWS) yield release();
  }
  // A heading over nothing would only distract from the summary.
  if (widths || held.length > 1) yield release();
}
