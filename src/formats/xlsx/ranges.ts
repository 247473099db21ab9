// Moves what names a sheet's cells, once some of its rows are gone.

import { elementsOf, localName, type XmlElement } from './xml.js';

const LAST_ROW = 1_048_576;
const RANGE = /^(\$?[A-Z]*\$?)(\d+)(?::(\$?[A-Z]*\$?)(\d+))?$/i;
/** A string, which is passed over, or a range with the sheet that it may name. */
const IN_FORMULA =
  /"[^"]*"|(?<![\p{L}\d_.\]$])(?:('(?:[^']|'')+'|[\p{L}\d_.]+)!)?(\$?[A-Z]{1,3}\$?\d+(?::\$?[A-Z]{1,3}\$?\d+)?|\$?\d+:\$?\d+)(?![\p{L}\d_(!])/gu;
const FORMULAS = new Set(['f', 'formula', 'formula1', 'formula2', 'definedName']);
/** Excel takes one of these for damage if it is empty. */
const LISTS = new Set([
  ...['mergeCells', 'hyperlinks', 'dataValidations', 'conditionalFormattings', 'ignoredErrors', 'protectedRanges'],
  ...['sparklines', 'sparklineGroups', 'ext', 'extLst'],
]);

export class RowShift {
  /** `removed` ascends. */
  constructor(
    readonly sheet: string,
    readonly removed: readonly number[],
  ) {}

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

  /** Empty if no row of the range stays, unless it is to keep `fewestRows`. */
  range(range: string, fewestRows = 0): string {
    const [, left, top, right, bottom = top] = RANGE.exec(range) ?? [];
    if (top === undefined) return range;
    const first = this.row(Number(top));
    const end = right !== undefined && Number(bottom) === LAST_ROW ? LAST_ROW : this.row(Number(bottom) + 1) - 1;
    const last = Math.max(end, first + fewestRows - 1);
    if (last < first) return '';
    return right === undefined ? left + first : `${left}${first}:${right}${last}`;
  }

  ranges(list: string): string {
    return list
      .split(/\s+/)
      .map((range) => this.range(range))
      .filter(Boolean)
      .join(' ');
  }

  formula(formula: string): string {
    return formula.replace(IN_FORMULA, (whole, sheet: string | undefined, range: string | undefined) => {
      const name = sheet?.replace(/^'|'$/g, '').replaceAll("''", "'") ?? this.sheet;
      if (!range || name.toLowerCase() !== this.sheet.toLowerCase()) return whole;
      return whole.slice(0, -range.length) + this.range(range, 1);
    });
  }
}

/** Changes the element, and says whether anything is left for it to apply to. */
export function shiftElement(element: XmlElement, shift: RowShift): boolean {
  const { attributes } = element;
  const local = localName(element.name);
  for (const key of ['ref', 'sqref']) {
    if (!attributes[key] || local === 'selection' || local === 'table') continue;
    attributes[key] = shift.ranges(attributes[key]);
    if (attributes[key] === '') return false;
  }
  if (local === 'mergeCell') return new Set(attributes.ref?.split(':')).size > 1;
  if (local === 'sqref' || FORMULAS.has(local)) {
    const text = element.children.filter((child) => typeof child === 'string').join('');
    if (text.trim() !== '') {
      element.children = [local === 'sqref' ? shift.ranges(text) : shift.formula(text)];
      return element.children[0] !== '';
    }
  }

  const gone = new Set(elementsOf(element).filter((child) => !shiftElement(child, shift)));
  if (gone.size === 0) return true;
  element.children = element.children.filter((child) => typeof child === 'string' || !gone.has(child));
  const count = elementsOf(element).length;
  if (attributes.count) attributes.count = String(count);
  return !(count === 0 && LISTS.has(local)) && ![...gone].some(({ name }) => localName(name) === 'sqref');
}

/** Takes out every element that meets the test, at any depth. */
export function prune(root: XmlElement, isUnwanted: (element: XmlElement) => boolean): void {
  root.children = root.children.filter((child) => typeof child === 'string' || !isUnwanted(child));
  for (const child of elementsOf(root)) prune(child, isUnwanted);
}

/** A table must keep a row of data, if only an empty one, and must not promise formulas that its cells have lost. */
export function shiftTable(table: XmlElement, shift: RowShift): void {
  const { attributes } = table;
  const [, , top, , bottom = top] = RANGE.exec(attributes.ref) ?? [];
  if (shift.isRemoved(Number(top))) attributes.headerRowCount = '0';
  if (shift.isRemoved(Number(bottom))) delete attributes.totalsRowCount;
  const [header, totals] = [Number(attributes.headerRowCount ?? 1), Number(attributes.totalsRowCount ?? 0)];
  const { ref } = attributes;
  shiftElement(table, shift);
  attributes.ref = shift.range(ref, header + 1 + totals);
  prune(table, ({ name, attributes: own }) => {
    const local = localName(name);
    if (local === 'autoFilter') own.ref = attributes.ref.replace(/\d+$/, (last) => String(Number(last) - totals));
    delete own.totalsRowFunction;
    return local.endsWith('Formula') || (local === 'autoFilter' && header === 0);
  });
}

/** The boxes of notes are VML, which Excel does not always write as well-formed XML. */
export function shiftNoteBoxes(vml: string, shift: RowShift): string {
  const moveBox = (shape: string): string => {
    const [, index] = /:Row>\s*(\d+)/.exec(shape) ?? [];
    if (index === undefined) return shape;
    const row = Number(index) + 1;
    if (shift.isRemoved(row)) return '';
    const moved = (value: string): number => Math.max(Number(value) - row + shift.row(row), 0);
    // An anchor is a column, an offset, a row and an offset, for each of two corners.
    const anchor = (list: string): string =>
      list
        .split(',')
        .map((n, i) => (i % 4 === 2 ? moved(n) : n))
        .join(',');
    return shape.replace(/(?<=:Row>)\s*\d+/, String(moved(index))).replace(/(?<=:Anchor>)\s*\d[^<]*/, anchor);
  };
  return vml
    .split(/(?<=<\/\w+:shape>)|(?=<\w+:shape\s)/)
    .map(moveBox)
    .join('');
}
