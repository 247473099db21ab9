// Tells a part file that goes on with the rows of a table from one that has a header of its own.

import { quoted } from '../../wording.js';
import { knownNames, plainName } from '../column-names.js';
import type { Format, InputSettings } from '../format.js';

const firstLine = (text: string): string => /^\s*(.*)/.exec(text)![1];
const cellsOf = (line: string): string[] =>
  (line.match(/"[^"]*"?|[^,;|\t"]+/g) ?? []).map((cell) => plainName(cell.replaceAll('"', '')));

/** Whether a row reads like a header, though another than `header`. */
function isOtherHeader(row: string, header: string, settings: InputSettings): boolean {
  const [cells, names, isKnown] = [cellsOf(row), cellsOf(header), knownNames(settings)];
  const hits = cells.filter((cell) => isKnown(cell) || names.includes(cell)).length;
  const allNames = cells.every((cell) => /^[\p{L}_][\p{L}\p{N}_ .-]{0,63}$/u.test(cell));
  return (
    hits > 0 && (2 * hits > cells.length || (allNames && (2 * hits === cells.length || cells.length !== names.length)))
  );
}

export const continuesTable: Required<Format>['continues'] = (part, first, settings, warn) => {
  const [header, row] = [first.text, part.text].map(firstLine);
  if (settings.noHeader || row === header) return false;
  if (!isOtherHeader(row, header, settings)) return true;
  warn(
    `${part.name} is taken to start with a header of its own, ${quoted(row)}. If that is a record, join the parts into one file.`,
  );
  return false;
};
