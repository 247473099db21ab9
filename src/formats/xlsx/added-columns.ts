// Adds columns to a sheet, right of all that it holds. A filter or a table that ends there takes them in.

import { InputError } from '../../errors.js';
import type { AddedColumn, InputFile } from '../format.js';
import { valueAt } from '../widening.js';
import type { SheetOrigin } from './open.js';
import { areaOf, columnName, cornersOf, MAX_COLUMNS } from './references.js';
import { orderCells, type Row } from './rows.js';
import { escapeText } from './values.js';
import { childOf, elementsOf, localName, type XmlElement } from './xml.js';

/** With the prefix of `sibling`. */
function element(
  sibling: XmlElement,
  local: string,
  attributes: XmlElement['attributes'],
  ...children: XmlElement['children']
): XmlElement {
  return { name: sibling.name.replace(/[^:]*$/, local), attributes, children };
}

function cellOf(row: XmlElement, value: string, isText: boolean): XmlElement {
  if (!isText) return element(row, 'c', {}, element(row, 'v', {}, value));
  const text = element(row, 't', { 'xml:space': 'preserve' }, escapeText(value));
  return element(row, 'c', { t: 'inlineStr' }, element(row, 'is', {}, text));
}

export class SheetWidener {
  readonly #first: number;
  readonly #last: number;
  readonly #headerRow: number | undefined;
  /** The next record. */
  #index = 0;

  /** `recordRows` has the row of each record. */
  constructor(
    { bytes, detail }: InputFile<SheetOrigin>,
    private readonly added: readonly AddedColumn[],
    private readonly recordRows: readonly number[],
  ) {
    this.#headerRow = detail!.headerRow;
    this.#first = detail!.freeColumn;
    this.#last = this.#first + added.length - 1;
    if (this.#last >= MAX_COLUMNS)
      throw new InputError(`${bytes.name} has no room for more columns.\nDelete some, or leave --mark out.`);
  }

  /** Takes the sheet's rows in order. */
  row(row: Row): void {
    const isHeader = row.number === this.#headerRow;
    if (!isHeader && row.number !== this.recordRows[this.#index]) return;
    const index = isHeader ? -1 : this.#index++;
    const values = this.added.map((column) => (isHeader ? column.name : valueAt(column, index)));
    if (values.every((value) => value === null)) return;
    const style = isHeader && row.cells.get(this.#first - 1)?.attributes.s;
    values.forEach((value, i) => {
      if (value === null) return;
      const cell = cellOf(row.element, value, isHeader || this.added[i].type === 'string');
      if (style) cell.attributes.s = style;
      row.cells.set(this.#first + i, cell);
    });
    orderCells(row);
  }

  /** Takes what stands around the rows. */
  list(list: XmlElement): void {
    const local = localName(list.name);
    if (local === 'dimension' || (local === 'autoFilter' && this.#endsAtHeader(list))) this.#stretch(list);
  }

  table(table: XmlElement): void {
    const columns = childOf(table, 'tableColumns');
    const { tableType = 'worksheet', headerRowCount } = table.attributes;
    // The columns of any other type of table are those of its source.
    if (!columns || tableType !== 'worksheet' || headerRowCount === '0' || !this.#endsAtHeader(table)) return;
    for (const holder of [table, childOf(table, 'autoFilter')]) if (holder) this.#stretch(holder);
    let id = Math.max(...elementsOf(columns).map(({ attributes }) => Number(attributes.id)));
    for (const { name } of this.added)
      columns.children.push(element(columns, 'tableColumn', { id: String(++id), name }));
    columns.attributes.count = String(elementsOf(columns).length);
  }

  #endsAtHeader({ attributes: { ref = '' } }: XmlElement): boolean {
    const { top, right } = areaOf(cornersOf(ref));
    return top === this.#headerRow && right === this.#first - 1;
  }

  #stretch({ attributes }: XmlElement): void {
    const { top, bottom, left, right } = areaOf(cornersOf(attributes.ref ?? ''));
    if (right < this.#last) attributes.ref = `${columnName(left)}${top}:${columnName(this.#last)}${bottom}`;
  }
}
