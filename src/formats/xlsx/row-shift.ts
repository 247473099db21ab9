// Where a sheet's cells lie once some of its rows are gone.

import {
  areaOf,
  cornersOf,
  isAbsolute,
  LAST_ROW,
  mapReferences,
  rangeOf,
  type Area,
  type Corner,
} from './references.js';

/**
 * What holds a formula, which decides what a row without `$` means. In a cell it is that row. In a rule, such as a
 * conditional format, it goes with the rule's first row. In a defined name it is a distance from the cell that uses it.
 */
export type Holder = 'cell' | 'rule' | 'name';

export const isSameSheet = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

export class RowShift {
  /** The first cells of merged areas that lose their top row, and no more than some of the others. */
  readonly #sinking = new Set<string>();

  /** `removed` ascends. */
  constructor(
    readonly sheet: string,
    readonly removed: readonly number[],
    merged: readonly Area[] = [],
  ) {
    for (const { top, bottom, left } of merged)
      if (this.isRemoved(top) && this.row(bottom + 1) > this.row(top)) this.#sinking.add(`${top},${left}`);
  }

  /** The new number of a row, or for a removed one that of the next row that stays. */
  row(row: number): number {
    let [low, high] = [0, this.removed.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.removed[middle] < row) low = middle + 1;
      else high = middle;
    }
    return row - low;
  }

  isRemoved(row: number): boolean {
    return this.row(row) === this.row(row + 1);
  }

  /** Whether the cell's value moves down to the first row that stays of its merged area. */
  sinks(row: number, column: number): boolean {
    return this.#sinking.has(`${row},${column}`);
  }

  /** Undefined if no row stays, unless it is to keep `fewestRows`. */
  #corners(corners: Corner[], fewestRows: number): Corner[] | undefined {
    if (corners.some(({ row }) => !row)) return corners;
    const { top, bottom, left } = areaOf(corners);
    const first = this.row(top);
    const end = corners.length > 1 && bottom === LAST_ROW ? LAST_ROW : this.row(bottom + 1) - 1;
    const last = Math.max(end, first + Math.max(fewestRows, Number(corners.length === 1 && this.sinks(top, left))) - 1);
    if (last < first) return undefined;
    const rows = areaOf([corners[0]]).top === top ? [first, last] : [last, first];
    return corners.map(({ column, row }, i) => ({ column, row: row.replace(/\d+/, String(rows[i])) }));
  }

  /** Empty if no row of the range stays, unless it is to keep `fewestRows`. */
  range(range: string, fewestRows = 0): string {
    const corners = cornersOf(range);
    return corners.every(({ row }) => row) ? rangeOf(this.#corners(corners, fewestRows) ?? []) : range;
  }

  ranges(list: string): string {
    return list
      .split(/\s+/)
      .map((range) => this.range(range))
      .filter(Boolean)
      .join(' ');
  }

  /** As when Excel deletes the rows. `isOwn` says that a reference without a sheet means this one. */
  formula(formula: string, holder: Holder, isOwn: boolean): string {
    return mapReferences(formula, (corners, sheet) => {
      if (sheet === undefined ? !isOwn : !isSameSheet(sheet, this.sheet)) return corners;
      const relative = corners.some(({ row }) => !isAbsolute(row));
      if (relative && holder === 'name') return corners;
      return this.#corners(corners, Number(relative && holder === 'rule'));
    });
  }
}
