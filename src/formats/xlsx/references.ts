// References to cells in A1 notation, alone and in formulas (ECMA-376, part 1, 18.17.2.3).

export const LAST_ROW = 1_048_576;
export const MAX_COLUMNS = 16_384;

/** As written, with any `$`. Whole rows have no column, and whole columns no row. */
export interface Corner {
  column: string;
  row: string;
}

/** Columns count from 0, and rows from 1. */
export interface Area {
  top: number;
  bottom: number;
  left: number;
  right: number;
}

const CORNER = /^(\$?[A-Z]{1,3})?(\$?\d+)?$/i;
const WORD = String.raw`[\p{L}\p{M}\d_.]+`;
/** It may lie in another workbook, as in `[1]Data!`, or be a run of sheets, as in `Jan:Dec!`. */
const SHEET = String.raw`(?:'(?:[^']|'')+'|(?:\[\d+\])?${WORD}(?::${WORD})?)!`;
const [COLUMN, ROW] = [String.raw`\$?[A-Z]{1,3}`, String.raw`\$?\d+`];
const RANGE = `${COLUMN}${ROW}(?::(?:${SHEET})?${COLUMN}${ROW})?|${ROW}:${ROW}|${COLUMN}:${COLUMN}`;
const REFERENCE = String.raw`(?<![\p{L}\p{M}\d_.\\$])(${SHEET})?(${RANGE})(?![\p{L}\p{M}\d_.(![])`;
/** Strings, quoted names and the columns of tables may hold what looks like a reference. */
const OPAQUE = String.raw`"[^"]*"|'[^']*'|\[(?:[^[\]']|'.)*\]`;
const TOKEN = new RegExp(`${REFERENCE}|${OPAQUE}`, 'giu');
const OPAQUE_TOKEN = new RegExp(OPAQUE, 'g');
/** Writers store any text that starts with `=` as a formula. No real one starts with an operator, or has words in a row. */
const PROSE = /^\s*[=<>*/^&,)]|\p{L} \p{L}+\d* \p{L}/u;

/** From 0, for a reference such as `AB12`. */
export function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) > 64; at++) column = column * 26 + (reference.charCodeAt(at) & 31);
  return column - 1;
}

export function columnName(column: number): string {
  return (column >= 26 ? columnName(Math.floor(column / 26) - 1) : '') + String.fromCharCode(65 + (column % 26));
}

export const isAbsolute = (part: string): boolean => part.startsWith('$');
const bare = (part: string): string => part.replace('$', '');

export function cornersOf(range: string): Corner[] {
  return range.split(':').map((corner) => {
    const [, column = '', row = ''] = CORNER.exec(corner) ?? [];
    return { column, row };
  });
}

export const rangeOf = (corners: readonly Corner[]): string => corners.map(({ column, row }) => column + row).join(':');

export function areaOf(corners: readonly Corner[]): Area {
  const rows = corners.flatMap(({ row }) => (row ? Number(bare(row)) : [1, LAST_ROW]));
  const columns = corners.flatMap(({ column }) => (column ? columnOf(bare(column)) : [0, MAX_COLUMNS - 1]));
  return { top: Math.min(...rows), bottom: Math.max(...rows), left: Math.min(...columns), right: Math.max(...columns) };
}

/** Replaces each reference. One for which `change` gives nothing becomes `#REF!`. */
export function mapReferences(
  formula: string,
  change: (corners: Corner[], sheet: string | undefined) => Corner[] | undefined,
): string {
  if (PROSE.test(formula.replace(OPAQUE_TOKEN, '""'))) return formula;
  return formula.replace(TOKEN, (whole, prefix: string | undefined, range: string | undefined) => {
    if (!range) return whole;
    // The second corner may name its sheet again.
    const again = /:(.*!)/.exec(range)?.[1] ?? '';
    const corners = cornersOf(range.replace(again, ''));
    if (areaOf(corners).right >= MAX_COLUMNS) return whole;
    const changed = change(corners, prefix?.replace(/^'|'?!$/g, '').replaceAll("''", "'"));
    return (prefix ?? '') + (changed ? rangeOf(changed).replace(':', () => `:${again}`) : '#REF!');
  });
}

/** The formula as it reads when it is filled into a cell that many rows and columns away. */
export function filled(formula: string, rows: number, columns: number): string {
  const wrapped = (index: number, count: number): number => ((index % count) + count) % count;
  return mapReferences(formula, (corners) =>
    corners.map(({ column, row }) => ({
      column: !column || isAbsolute(column) ? column : columnName(wrapped(columnOf(column) + columns, MAX_COLUMNS)),
      row: !row || isAbsolute(row) ? row : String(wrapped(Number(row) - 1 + rows, LAST_ROW) + 1),
    })),
  );
}
