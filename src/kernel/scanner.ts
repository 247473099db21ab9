// Finds records and their fields in a window of UTF-8 bytes. The first pass gathers what it keeps of them in a block.

import { Cell, Column, Syntax, type Found, type Markup, type Quoting } from './codes.js';
import type { KernelExports } from './exports.js';
import type { KernelInstance } from './instance.js';
import { takeOccurrences, type Occurrences } from './singletons.js';

export interface Dialect {
  delimiter: string;
  quoting: Quoting;
}

export interface Grammar {
  syntax: Syntax;
  /** CSV only. */
  dialect?: Dialect;
  /** The columns' names, for a format whose fields are known by their order. */
  header?: readonly string[];
  /** Partition columns: they have one value in all records, or none, and the bytes do not hold them. */
  constants?: ReadonlyMap<string, string | null> | undefined;
}

/** How the text was chosen, if nobody named it. The scanner has no use for this. */
export interface TextGuess {
  text: readonly string[];
  /** False if there was no other column to take, and no part of this one. */
  hadChoice: boolean;
  /** What the text holds, if that makes any removal doubtful. */
  unfit?: 'figures' | 'printed chats' | undefined;
  /** The long texts and the title that were left out. */
  others: readonly string[];
  title?: string | undefined;
}

/** The columns that a job reads. `text`, `id` and `show` are indexes into `fields`; -1 is none. */
export interface Selection {
  fields: readonly string[];
  /** A title that was taken `along` may have `repeats`: how often its words count. */
  text: readonly { field: number; markup: Markup; along?: boolean; repeats?: number }[];
  id: number;
  show: readonly number[];
  /** The `--where` conditions. Those on one field lie next to each other. */
  where: readonly { field: number; value: string }[];
  /** The fields of `--within`, and one for each rule of `--prefer` that names a column. */
  within?: readonly number[];
  prefer?: readonly number[];
  /** The field of `--vectors`, and whether a record that has one needs no words. */
  vectors?: { field: number; suffice: boolean };
  guess?: TextGuess;
  /** Of a test set: a text column whose chats have several turns, and the path of their first if that is always the same. */
  wholeChats?: { column: string; firstTurn: string | undefined };
  genre?: 'names' | 'posts';
}

/** The bytes of one column of hashes. Shared memory is copied a byte at a time, unless it is aligned to eight. */
export const hashColumnSize = (count: number): number => 8 * Math.ceil(count / 2);

export class Scanner {
  readonly #call: KernelExports;

  constructor(
    private readonly instance: KernelInstance,
    private readonly bands: number,
    private readonly legacyText: boolean,
    private readonly keepsChecks = false,
  ) {
    this.#call = instance.call;
  }

  /** Without a selection, every field goes to the listener of `onField`. */
  configure({ syntax, dialect, header = [], constants }: Grammar, maxRecordSize: number, selection?: Selection): void {
    const [instance, call] = [this.instance, this.#call];
    const { fields = [], text = [], where = [], within = [], vectors } = selection ?? {};
    call.openWindow(0, false);
    call.configureScanner(syntax, maxRecordSize, !selection);
    call.configureJson(fields.some((name) => /\.\d+(\.|$)/.test(name)));
    if (dialect) call.configureCsv(dialect.delimiter.charCodeAt(0), dialect.quoting, header.length);
    call.dropFields();
    call.dropConstants();
    fields.forEach((name, field) => {
      instance.write(name, call.addField);
      if (dialect && header.includes(name)) call.wantColumn(header.indexOf(name), field);
      const value = constants?.get(name);
      if (typeof value === 'string') instance.write(value, (length) => call.addConstant(field, length));
    });
    call.dropNested();
    if (selection && (syntax === Syntax.JsonLines || syntax === Syntax.JsonArray)) this.#addNested(selection);
    call.dropTextColumns();
    for (const { field, markup, repeats = 1 } of text) call.addTextColumn(field, markup, repeats);
    call.configureVectors(vectors?.field ?? -1, vectors?.suffice ?? false);
    call.dropConditions();
    for (const { field, value } of where) instance.write(value, (length) => call.addCondition(field, length));
    call.dropScopeFields();
    for (const field of within) call.addScopeField(field);
  }

  /** Names the fields whose nested values become text: the text columns, and each path with a `*`. */
  #addNested({ fields, text }: Selection): void {
    const [instance, call] = [this.instance, this.#call];
    let fieldCount = fields.length;
    fields.forEach((name, field) => {
      const [, holder, path = ''] = /^(.+?)(\.\*(?:\..+)?)$/.exec(name) ?? [];
      if (!holder && (this.legacyText || !text.some((column) => column.field === field))) return;
      if (holder) instance.write(holder, call.addField);
      const holderField = holder ? fieldCount++ : field;
      const isContent = /\.(\d+|\*)\.content$/i.test(name);
      instance.write(path, (length) => call.addNested(field, holderField, isContent, length));
    });
  }

  /** A CSV field has no name, and `namesOnly` spares decoding the values. */
  onField(listener: (name: string, value: string) => void, namesOnly: boolean): void {
    const text = (start: number, end: number): string => (end > start ? this.instance.text(start, end) : '');
    this.instance.onField = (name, nameEnd, value, valueEnd) =>
      listener(text(name, nameEnd), namesOnly ? '' : text(value, valueEnd));
  }

  /** Returns the window to fill, with the cursor at its start. `isWhole` says that it ends where a record does. */
  openWindow(length: number, isWhole: boolean): Uint8Array {
    return this.instance.bytes(this.#call.openWindow(length, isWhole), length);
  }

  get cursor(): number {
    return this.#call.cursorOffset();
  }

  /** Where the last malformed record went wrong. */
  get faultOffset(): number {
    return this.#call.faultOffset();
  }

  seek(offset: number): void {
    this.#call.seek(offset);
  }

  next(): Found {
    return this.#call.scanNext();
  }

  /** A list is given as the JSON that it was written in, unless it has become text. */
  value(field: number): string | undefined {
    const [kind, start, end] = this.instance.words(this.#call.fieldAddress(field), 3);
    return kind === Cell.Absent ? undefined : this.instance.text(start, end);
  }

  /** The same as a view of its bytes, which need not be UTF-8. */
  bytes(field: number): Uint8Array | undefined {
    const cell = this.instance.words(this.#call.fieldAddress(field), 3);
    return cell[0] === Cell.Absent ? undefined : this.instance.bytes(cell[1], cell[2] - cell[1]);
  }

  /** Some bytes of a value. */
  slice(field: number, start: number, end: number): string {
    const [, value] = this.instance.words(this.#call.fieldAddress(field), 2);
    return this.instance.text(value + start, value + end);
  }

  /** For JSON and XML: whether the record has the field, if only as a null. */
  isNamed(field: number): boolean {
    return this.#call.isFieldNamed(field);
  }

  isList(field: number): boolean {
    return this.instance.words(this.#call.fieldAddress(field), 1)[0] === Cell.List;
  }

  /** `idField` is -1 if there is none. With `statusOnly`, no record is sketched. */
  openBlock(idField: number, statusOnly: boolean): void {
    this.#call.openBlock(idField, statusOnly);
  }

  /** Adds the records that start before `stop`, in a window that lies `base` bytes into its split. */
  fillBlock(base: number, stop: number): Found {
    return this.#call.fillBlock(base, stop);
  }

  get isBlockFull(): boolean {
    return !!this.#call.isBlockFull();
  }

  /** Where the block's records start in their split. */
  get blockOffsets(): Uint32Array {
    return this.instance.words(this.#call.blockPlaces(), this.#call.blockCount());
  }

  /** If the block keeps them, and they take no more than so many bytes. */
  blockOccurrences(room: number): Occurrences | undefined {
    const fits = this.#call.blockHasOccurrences() && 4 * this.#call.occurrenceCount() <= room;
    return fits ? takeOccurrences(this.instance) : undefined;
  }

  /** Views of its `Place` columns and ids, of its `Column`s of hashes, and of each record's `Status`. */
  closeBlock(): Record<'places' | 'hashes' | 'statuses', Uint8Array> {
    const [instance, call] = [this.instance, this.#call];
    const [count, placesSize] = [call.blockCount(), call.closeBlock()];
    const columns = Column.FirstBand + (this.keepsChecks ? 2 : 1) * this.bands;
    return {
      places: instance.bytes(call.blockPlaces(), placesSize),
      hashes: instance.bytes(call.blockHashes(), columns * hashColumnSize(count)),
      statuses: instance.bytes(call.blockStatuses(), count),
    };
  }
}
