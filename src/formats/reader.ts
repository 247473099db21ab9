// Moves a kernel's scanner through a document.

import type { InputError } from '../errors.js';
import { Found } from '../kernel/codes.js';
import type { Scanner, Selection } from '../kernel/scanner.js';
import { ByteReader, changedWhileRead } from '../runtime/bytes.js';
import type { Document, Source } from './source.js';

/** Small enough to stay in the cache. */
export const WINDOW_SIZE = 1 << 18;

export class RecordReader {
  #input!: ByteReader;
  #opened: [Document, Selection | undefined] | undefined;
  /** Where the window starts in the document, and how long it is. */
  #base = 0;
  #length = 0;

  constructor(
    readonly scanner: Scanner,
    readonly maxRecordSize: number,
  ) {}

  /** Turns to a document. Without a selection, every field goes to the scanner's `onField`. */
  open(document: Document, selection?: Selection): void {
    this.close();
    this.#opened = [document, selection];
    this.#input = new ByteReader(document.bytes);
    this.#base = document.layout.start;
    this.#length = 0;
    this.scanner.configure(document.layout, this.maxRecordSize, selection);
  }

  close(): void {
    this.#input?.close();
  }

  get base(): number {
    return this.#base;
  }

  /** Where the next record starts. */
  get offset(): number {
    return this.#base + this.scanner.cursor;
  }

  /** Whether the window reaches the end of the document. */
  get atEnd(): boolean {
    return this.#base + this.#length >= this.#input.bytes.size;
  }

  get faultOffset(): number {
    return this.#base + this.scanner.faultOffset;
  }

  /** Reads a window, and puts the cursor at its start. `whole` says that it ends where a record does. */
  load(offset: number, length: number, whole = false): Uint8Array {
    this.#base = offset;
    this.#length = this.#input.available(offset, length);
    const window = this.scanner.openWindow(this.#length, whole || this.atEnd);
    this.#input.readInto(window, offset);
    return window;
  }

  /** Moves the window on when a record runs past it. Returns undefined at the end of the document. */
  advance(): Uint8Array | undefined {
    const { offset } = this;
    if (offset >= this.#input.bytes.size) return undefined;
    const unread = this.#base + this.#length - offset;
    return this.load(offset, Math.min(Math.max(WINDOW_SIZE, 4 * unread), this.maxRecordSize + 1));
  }

  /** Scans again a record that the first pass found. It must lie whole in the window. */
  revisit(offset: number): void {
    this.scanner.seek(offset - this.#base);
    if (this.scanner.next() !== Found.Record) throw this.changed();
  }

  /** Reads and scans one record that the first pass found, whatever was read before. */
  fetch(source: Source, offset: number, length: number): void {
    if (this.#opened?.[0] !== source || this.#opened[1] !== source.selection) this.open(source, source.selection);
    this.load(offset, length, true);
    this.revisit(offset);
  }

  /** The error for a record that is no longer where it was. */
  changed(): InputError {
    return changedWhileRead(this.#input.bytes.name);
  }
}
