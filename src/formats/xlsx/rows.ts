// Streams a sheet as small trees: one for each row, and one for each list around the rows.

import { MAX_TREE_SIZE } from './archive.js';
import { columnName, columnOf, filled } from './references.js';
import {
  childOf,
  elementsOf,
  localName,
  textOf,
  TreeBuilder,
  type XmlElement,
  type XmlHandler,
  type XmlTag,
} from './xml.js';

export interface Row {
  number: number;
  element: XmlElement;
  /** By column. */
  cells: Map<number, XmlElement>;
}

/** Brings a row's element in line with cells that were added. Their references get their row when it is written. */
export function orderCells({ element, cells }: Row): void {
  const ordered = [...cells].sort(([a], [b]) => a - b);
  for (const [column, cell] of ordered) cell.attributes.r = columnName(column);
  const others = element.children.filter((child) => typeof child !== 'string' && localName(child.name) !== 'c');
  element.children = [...ordered.map(([, cell]) => cell), ...others];
  delete element.attributes.spans;
}

export interface SheetVisitor {
  /** The root and `sheetData`, which hold all else. */
  open?(tag: XmlTag): void;
  close?(tag: XmlTag): void;
  row(row: Row): void;
  list?(element: XmlElement): void;
}

/** Writes a shared formula out in each of its cells, as the one cell that spells it may go. */
export class RowParser implements XmlHandler {
  readonly #tree = new TreeBuilder();
  readonly #shared = new Map<string, { formula: string; row: number; column: number }>();
  #depth = 0;
  #size = 0;
  #row = 0;

  /** `rowLimit` is for a sheet whose rows were read before, and may be larger than other trees. */
  constructor(
    readonly visitor: SheetVisitor,
    readonly rowLimit = MAX_TREE_SIZE,
  ) {}

  #hold(size: number): void {
    const limit = localName(this.#tree.root.name) === 'row' ? this.rowLimit : MAX_TREE_SIZE;
    if ((this.#size += size) > limit) throw new Error('a list in a sheet never ends');
  }

  open(local: string, tag: XmlTag): void {
    if (++this.#depth === 1 || (this.#depth === 2 && local === 'sheetData')) return this.visitor.open?.(tag);
    this.#tree.open(local, tag);
    let size = tag.name.length;
    for (const key in tag.attributes) size += key.length + tag.attributes[key].length;
    this.#hold(size);
  }

  text(text: string): void {
    if (this.#tree.isComplete) return;
    this.#tree.text(text);
    this.#hold(text.length);
  }

  close(local: string, tag: XmlTag): void {
    this.#depth--;
    if (this.#tree.isComplete) return this.visitor.close?.(tag);
    this.#tree.close();
    if (!this.#tree.isComplete) return;
    this.#size = 0;
    if (local === 'row') this.visitor.row(this.#rowOf(this.#tree.root));
    else this.visitor.list?.(this.#tree.root);
  }

  #rowOf(element: XmlElement): Row {
    this.#row = element.attributes.r ? Number(element.attributes.r) : this.#row + 1;
    const cells = new Map<number, XmlElement>();
    let column = -1;
    for (const cell of elementsOf(element)) {
      if (localName(cell.name) !== 'c') continue;
      column = cell.attributes.r ? columnOf(cell.attributes.r) : column + 1;
      cells.set(column, cell);
      const formula = childOf(cell, 'f');
      if (formula?.attributes.t === 'shared') this.#unshare(formula, column);
    }
    return { number: this.#row, element, cells };
  }

  #unshare(element: XmlElement, column: number): void {
    const { attributes } = element;
    const formula = textOf(element);
    const first = this.#shared.get(attributes.si);
    if (formula && (attributes.ref || !first)) this.#shared.set(attributes.si, { formula, row: this.#row, column });
    if (!formula && !first) throw new Error(`row ${this.#row} names a shared formula that the sheet lacks`);
    if (!formula) element.children = [filled(first!.formula, this.#row - first!.row, column - first!.column)];
    for (const key of ['t', 'si', 'ref']) delete attributes[key];
  }
}
