// Moves what names a sheet's cells, once some of its rows are gone.

import { areaOf, cornersOf } from './references.js';
import type { Holder, RowShift } from './row-shift.js';
import { elementsOf, localName, textOf, type XmlElement } from './xml.js';

const HOLDERS = new Map<string, Holder>([
  ...['f', 'formula', 'formula1', 'formula2', 'calculatedColumnFormula'].map((name) => [name, 'rule'] as const),
  ['totalsRowFormula', 'cell'],
  ['definedName', 'name'],
]);
/** Excel takes one of these for damage if it is empty. */
const LISTS = new Set([
  ...['mergeCells', 'hyperlinks', 'dataValidations', 'conditionalFormattings', 'ignoredErrors', 'protectedRanges'],
  ...['sparklines', 'sparklineGroups', 'ext', 'extLst'],
]);

/** Moves the references in all formulas and links outside cells. `isOwn` is for those of the sheet that loses rows. */
export function shiftFormulas(element: XmlElement, shift: RowShift, isOwn: boolean): void {
  const { attributes } = element;
  const local = localName(element.name);
  const holder = HOLDERS.get(local);
  const children = elementsOf(element);
  if (holder && children.length === 0) element.children = [shift.formula(textOf(element), holder, isOwn)];
  // A link with a relation leads to another file.
  if (local === 'hyperlink' && attributes.location && !Object.keys(attributes).some((key) => localName(key) === 'id'))
    attributes.location = shift.formula(attributes.location, 'rule', isOwn);
  if (local === 'worksheetSource' && attributes.sheet === shift.sheet && attributes.ref)
    attributes.ref = shift.range(attributes.ref, 1);
  for (const child of children) shiftFormulas(child, shift, isOwn);
}

/** Moves the cells that the element applies to, and says whether any are left. */
export function shiftRanges(element: XmlElement, shift: RowShift): boolean {
  const { attributes } = element;
  const local = localName(element.name);
  for (const key of ['ref', 'sqref']) {
    if (!attributes[key] || local === 'selection' || local === 'table') continue;
    attributes[key] = shift.ranges(attributes[key]);
    if (attributes[key] === '') return false;
  }
  if (local === 'mergeCell') return new Set(attributes.ref?.split(':')).size > 1;
  if (local === 'sqref') {
    element.children = [shift.ranges(textOf(element))];
    return element.children[0] !== '';
  }

  const gone = new Set(elementsOf(element).filter((child) => !shiftRanges(child, shift)));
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

/** A table must keep a row of data, if only an empty one. */
export function shiftTable(table: XmlElement, shift: RowShift): void {
  const { attributes } = table;
  const { top, bottom } = areaOf(cornersOf(attributes.ref));
  if (shift.isRemoved(top)) attributes.headerRowCount = '0';
  if (shift.isRemoved(bottom)) delete attributes.totalsRowCount;
  const [header, totals] = [Number(attributes.headerRowCount ?? 1), Number(attributes.totalsRowCount ?? 0)];
  const { ref } = attributes;
  shiftFormulas(table, shift, true);
  shiftRanges(table, shift);
  attributes.ref = shift.range(ref, header + 1 + totals);
  prune(table, ({ name, attributes: own }) => {
    const local = localName(name);
    if (local === 'autoFilter') own.ref = attributes.ref.replace(/\d+$/, (last) => String(Number(last) - totals));
    return local === 'autoFilter' && header === 0;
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
