// Streams one sheet as CSV: a line for each row that holds anything.

import { InputError } from '../../errors.js';
import type { Monitor } from '../../runtime/monitor.js';
import { byteSize, quoted } from '../../wording.js';
import { areaOf, columnOf, cornersOf, MAX_COLUMNS, type Area } from './references.js';
import { plainNumber, shortDate, unescapeText } from './values.js';
import { isSaved, type Sheet, type Workbook } from './workbook.js';
import type { XmlHandler, XmlTag } from './xml.js';

/** Well above Excel's 1,048,576, which some programs overstep. */
const MAX_ROWS = 1 << 24;
const CHUNK_SIZE = 1 << 18;
/** Room for a long tag, however small a record must be. */
const TAG_ALLOWANCE = 1 << 20;

/** Shared strings stay views until their row is written, as a few bytes of a sheet can name many long ones. */
type CellValue = string | Buffer;

function field(value: CellValue | undefined): string {
  const text = value?.toString() ?? '';
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export class SheetReader implements XmlHandler {
  /** For each line of the CSV, its row in the sheet and where it starts. */
  readonly rows: number[] = [];
  readonly offsets: number[] = [];
  /** The columns in use are those from `left` up to `right`. */
  left = Infinity;
  right = 0;
  formulas = 0;
  /** The row of the first formula that was saved without a value, and how many there are. */
  readonly uncomputed = { row: 0, count: 0 };
  /** The merged areas of several rows, once the sheet is read. */
  readonly merged: Area[] = [];

  /** By column, the last row in which a formula or a merged area ends there. They take room without any value. */
  readonly #taken: number[] = [];
  /** The last row of each merged area, by the place of its first cell. */
  readonly #mergeEnds = new Map<number, number>();
  /** By column: the merged value that reaches down to this row, and the last row that an array formula fills. */
  readonly #spanning = new Map<number, { value: CellValue; bottom: number }>();
  readonly #arrayEnds: number[] = [];
  readonly #finished: { row: number; cells: CellValue[] }[] = [];
  #row = 0;
  #cells: CellValue[] = [];
  #size = 0;
  #column = -1;
  #cell: XmlTag['attributes'] | undefined;
  #text = '';
  #inText = false;
  #inPhonetics = false;
  #hasFormula = false;

  constructor(
    readonly workbook: Workbook,
    readonly sheet: Sheet,
    readonly maxRecordSize: number,
    knownMerged: readonly Area[],
  ) {
    for (const { top, left, bottom } of knownMerged) this.#mergeEnds.set(top * MAX_COLUMNS + left, bottom);
  }

  /** What messages call the sheet. */
  get place(): string {
    return `${this.workbook.archive.name}, sheet ${quoted(this.sheet.name)}`;
  }

  /** The first column in which, and right of which, all is free from this row down. */
  freeColumn(row: number): number {
    return Math.max(this.right, this.#taken.findLastIndex((bottom) => bottom >= row) + 1);
  }

  #take(column: number, bottom: number): void {
    if (column < MAX_COLUMNS) this.#taken[column] = Math.max(this.#taken[column] ?? 0, bottom);
  }

  open(local: string, { attributes }: XmlTag): void {
    if (local === 'c') {
      this.#column = attributes.r ? columnOf(attributes.r) : this.#column + 1;
      if (this.#column < 0 || this.#column >= MAX_COLUMNS) throw new Error(`row ${this.#row} has a cell in no column`);
      this.#cell = attributes;
      this.#hasFormula = false;
    } else if (this.#cell) {
      if (local === 'rPh') this.#inPhonetics = true;
      else if (local === 'f') this.#openFormula(attributes);
      else if (local === 'is') this.#text = '';
      this.#inText = local === 'v' || (local === 't' && !this.#inPhonetics);
    } else if (local === 'row') {
      const row = attributes.r ? Number(attributes.r) : this.#row + 1;
      if (!(row > this.#row && row <= MAX_ROWS)) throw new Error(`the row after row ${this.#row} has a wrong number`);
      this.#row = row;
      this.#column = -1;
    } else if (local === 'mergeCell' && /\d:.*\d/.test(attributes.ref)) {
      const area = areaOf(cornersOf(attributes.ref));
      this.#take(area.right, area.bottom);
      if (area.bottom > area.top && this.merged.push(area) > MAX_ROWS) throw new Error('its merged cells never end');
    }
  }

  #openFormula({ t: type, ref }: XmlTag['attributes']): void {
    this.#hasFormula = true;
    this.#take(this.#column, this.#row);
    if (type !== 'array' || !ref) return;
    const { left, right, bottom } = areaOf(cornersOf(ref));
    this.#take(right, bottom);
    for (let column = left; column <= right; column++) this.#arrayEnds[column] = bottom;
  }

  text(text: string): void {
    if (this.#inText) this.#text += text;
  }

  pending(length: number): void {
    if (this.#size + this.#text.length + length > this.maxRecordSize + TAG_ALLOWANCE) throw this.#tooLarge(this.#row);
  }

  close(local: string): void {
    this.#inText = false;
    if (local === 'rPh') this.#inPhonetics = false;
    else if (local === 'c' && this.#cell) this.#closeCell(this.#cell);
    else if (local === 'row' && this.#cells.length > 0) {
      for (const [column, { value, bottom }] of this.#spanning) {
        if (this.#row > bottom) this.#spanning.delete(column);
        else this.#cells[column] = value;
      }
      this.#finished.push({ row: this.#row, cells: this.#cells });
      this.#cells = [];
      this.#size = 0;
    }
  }

  #closeCell({ t: type, s: style }: XmlTag['attributes']): void {
    const isComputed = this.#hasFormula || this.#row <= this.#arrayEnds[this.#column];
    const lacksValue = isComputed && !isSaved(this.#text, type, this.workbook);
    const value = lacksValue ? '' : this.#text && this.#valueOf(this.#text, type, Number(style ?? 0));
    if (this.#hasFormula) this.formulas++;
    if (lacksValue && this.uncomputed.count++ === 0) this.uncomputed.row = this.#row;
    this.#cell = undefined;
    this.#text = '';
    if (value.length === 0) return;
    if ((this.#size += value.length) > this.maxRecordSize) throw this.#tooLarge(this.#row);
    this.#cells[this.#column] = value;
    const bottom = this.#mergeEnds.get(this.#row * MAX_COLUMNS + this.#column);
    if (bottom) this.#spanning.set(this.#column, { value, bottom });
    this.left = Math.min(this.left, this.#column);
    this.right = Math.max(this.right, this.#column + 1);
  }

  #valueOf(text: string, type: string | undefined, style: number): CellValue {
    if (type === 'str' || type === 'inlineStr' || type === 'e') return unescapeText(text);
    const written = text.trim();
    if (written === '') return '';
    if (type === 'b') return /^(0|false)$/i.test(written) ? 'FALSE' : 'TRUE';
    if (type === 'd') return shortDate(written);
    if (type !== 's') return (this.workbook.styles[style] ?? plainNumber)(written);
    const shared = this.workbook.strings.at(Number(written));
    if (!shared) throw new Error(`row ${this.#row} names a text that the file lacks`);
    return shared;
  }

  #tooLarge(row: number): InputError {
    return new InputError(
      `${this.place}, row ${row}: the row is larger than ${byteSize(this.maxRecordSize)}.\nRaise --max-record-size if a record is that long.`,
    );
  }

  /** Leaves out the first `margin` columns. A comma ends each line, which marks a lone cell as part of a wider table. */
  async *csv(margin: number, monitor: Monitor): AsyncGenerator<Buffer> {
    let offset = 0;
    let lines = '';
    const steps = this.workbook.archive.parse(this.sheet.part, this);
    while (!(await steps.next()).done) {
      for (const { row, cells } of this.#finished.splice(0)) {
        const line = `${Array.from(cells.slice(margin), field).join(',')},\n`;
        const size = Buffer.byteLength(line);
        if (size > this.maxRecordSize) throw this.#tooLarge(row);
        this.rows.push(row);
        this.offsets.push(offset);
        offset += size;
        lines += line;
        if (lines.length < CHUNK_SIZE) continue;
        yield Buffer.from(lines);
        lines = '';
      }
      await monitor.yieldToEventLoop();
    }
    yield Buffer.from(lines);
  }
}
