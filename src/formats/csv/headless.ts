// Whether a table's first row is a record and no header: each cell is held against those below it.

const SHAPES = [/^[-+]?[\d.,]+$/, /^\d+[-/.]\d+[-/.]\d+([ T].*)?$/, /^https?:\/\/\S+$/, /^\S+@\S+$/];
const YEAR = /^(19|20)\d\d$/;

const isSentence = (cell: string): boolean =>
  /\S\s+\S+\s+\S+\s+\S|\s.*[.!?]$|[。！？]$|[\u3040-\u9fff]{10}/.test(cell.slice(0, 200));

/** Above 0 if the cell is like those below it, and below 0 if it is like their name. */
function likeness(cell: string, below: readonly string[]): number {
  if (!cell || below.length === 0) return 0;
  const mostly = (shape: RegExp): boolean => below.filter((value) => shape.test(value)).length >= 0.9 * below.length;
  // Years name the columns of many a table of figures.
  if (YEAR.test(cell) && !mostly(YEAR)) return 0;
  const shape = SHAPES.find(mostly);
  // A word above numbers or dates leaves no doubt.
  if (shape) return shape.test(cell) ? 1 : -Infinity;
  const median = below.map(({ length }) => length).sort((a, b) => a - b)[below.length >> 1];
  if (isSentence(cell)) return cell.length > 4 * median ? -1 : cell.length > 100 || below.some(isSentence) ? 1 : 0;
  if (median > 3 * cell.length) return -1;
  return below.includes(cell) ? 1 : 0;
}

export function readsLikeRecord(cells: readonly string[], rows: readonly (readonly string[])[]): boolean {
  // pandas numbers the columns that have no name.
  if (cells.length > 1 && cells.every((cell, i) => cell === String(i))) return false;
  // Files that were joined end to end repeat their header.
  const body = rows.filter((row) => cells.some((cell, i) => cell !== row[i]));
  const column = (i: number): string[] => body.map((row) => row[i]?.trim()).filter(Boolean);
  return cells.reduce((sum, cell, i) => sum + likeness(cell.trim(), column(i)), 0) > 0;
}
