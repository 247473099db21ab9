// Writes a sheet again: the one that loses rows, or another whose formulas refer to it.

import type { SheetWidener } from './added-columns.js';
import type { Archive } from './archive.js';
import { shiftFormulas, shiftRanges } from './ranges.js';
import type { RowShift } from './row-shift.js';
import { orderCells, RowParser, type Row, type SheetVisitor } from './rows.js';
import { DECLARATION, serialize, startTag } from './write-archive.js';
import { childOf, textOf, type XmlElement, type XmlTag } from './xml.js';

/** The cells that a formula fills, and those that a data table takes its input from. */
const FORMULA_RANGES = ['ref', 'r1', 'r2'];

class SheetWriter implements SheetVisitor {
  xml = DECLARATION;
  /** What removed rows hand to the next row that stays, by column: the first cell of a merged area or of an array. */
  readonly #handed = new Map<number, { cell: XmlElement; isMerged: boolean }>();
  /** The new number of that row. */
  #heir = 0;
  #rowName = 'row';

  constructor(
    readonly shift: RowShift,
    readonly isOwn: boolean,
    readonly widener: SheetWidener | undefined,
  ) {}

  open(tag: XmlTag): void {
    this.xml += startTag(tag);
  }

  close({ name }: XmlTag): void {
    this.#addHeir();
    this.xml += `</${name}>`;
  }

  list(element: XmlElement): void {
    this.widener?.list(element);
    shiftFormulas(element, this.shift, this.isOwn);
    if (!this.isOwn || shiftRanges(element, this.shift)) this.xml += serialize(element);
  }

  row(row: Row): void {
    for (const cell of row.cells.values()) this.#shiftFormula(childOf(cell, 'f'));
    if (!this.isOwn) return void (this.xml += serialize(row.element));
    this.widener?.row(row);
    const number = this.shift.row(row.number);
    if (number > this.#heir) this.#addHeir();
    if (this.shift.isRemoved(row.number)) this.#handOn(row);
    else this.#write({ ...row, number });
  }

  #shiftFormula(formula: XmlElement | undefined): void {
    if (!formula) return;
    formula.children = [this.shift.formula(textOf(formula), 'cell', this.isOwn)];
    for (const key of this.isOwn ? FORMULA_RANGES : [])
      if (formula.attributes[key])
        formula.attributes[key] = this.shift.range(formula.attributes[key], Number(key !== 'ref'));
  }

  #handOn({ number, element, cells }: Row): void {
    this.#heir = this.shift.row(number);
    this.#rowName = element.name;
    for (const [column, cell] of cells) {
      const isMerged = this.shift.sinks(number, column);
      if (isMerged ? cell.children.length > 0 : childOf(cell, 'f')?.attributes.ref)
        this.#handed.set(column, { cell, isMerged });
    }
  }

  /** A sheet need not list a row that has no cells of its own. */
  #addHeir(): void {
    if (this.#handed.size === 0) return;
    this.#write({
      number: this.#heir,
      element: { name: this.#rowName, attributes: {}, children: [] },
      cells: new Map(),
    });
  }

  #inherit(row: Row): void {
    const { cells } = row;
    for (const [column, { cell, isMerged }] of this.#handed) {
      if (isMerged) {
        cells.set(column, cell);
        continue;
      }
      // Each cell of an array has its own value. `cm` marks a formula that spills.
      const own = cells.get(column) ?? { name: cell.name, attributes: {}, children: [] };
      own.children = [childOf(cell, 'f')!, ...own.children.filter((child) => child !== childOf(own, 'f'))];
      if (cell.attributes.cm) own.attributes.cm = cell.attributes.cm;
      cells.set(column, own);
    }
    this.#handed.clear();
    orderCells(row);
  }

  #write(row: Row): void {
    if (this.#handed.size > 0) this.#inherit(row);
    const number = (row.element.attributes.r = String(row.number));
    for (const { attributes } of row.cells.values())
      if (attributes.r) attributes.r = attributes.r.replace(/\d*$/, number);
    this.xml += serialize(row.element);
  }
}

/** `isOwn` is for the sheet that loses the rows. */
export async function* shiftedSheet(
  archive: Archive,
  part: string,
  shift: RowShift,
  isOwn: boolean,
  widener?: SheetWidener,
): AsyncGenerator<string> {
  const writer = new SheetWriter(shift, isOwn, widener);
  const steps = archive.parse(part, new RowParser(writer, isOwn ? Infinity : undefined));
  while (!(await steps.next()).done) {
    yield writer.xml;
    writer.xml = '';
  }
}
