// Reads a column a page at a time, as levels and physical values. hyparquet's own rows would cost a string for each
// text, a whole column chunk in memory, and the last digits of timestamps and decimals.

import zlib from 'node:zlib';
import type { PageHeader } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import { decompressPage, readDataPage, readDataPageV2 } from 'hyparquet/src/datapage.js';
import { readPlain } from 'hyparquet/src/plain.js';
import { InputError } from '../../errors.js';
import type { ByteReader } from '../../runtime/bytes.js';
import { grouped, quoted } from '../../wording.js';
import { CODECS } from './codecs.js';
import { damaged, readerOf, type Chunk, type RowGroup } from './footer.js';
import { assertSoundRuns } from './runs.js';
import type { Field } from './schema.js';

export type Physical = boolean | number | bigint | Uint8Array;

type ColumnDecoder = Parameters<typeof readDataPage>[2];

export interface Page {
  header: PageHeader;
  /** Where its body starts. */
  start: number;
  /** 0 unless it holds data. */
  entries: number;
}

const HEADER_GUESS = 1 << 10;
/** Statistics can put two whole values into a header. */
const MAX_HEADER_SIZE = 1 << 26;

function pageAt(input: ByteReader, at: number, end: number): Page {
  for (let length = HEADER_GUESS; ; length *= 16) {
    const reader = readerOf(input.read(at, Math.min(length, end - at)));
    try {
      const header = parquetHeader(reader);
      const entries = (header.data_page_header ?? header.data_page_header_v2)?.num_values ?? 0;
      return { header, start: at + reader.offset, entries };
    } catch (error) {
      if (length >= Math.min(end - at, MAX_HEADER_SIZE)) throw error;
    }
  }
}

/** The library's decoders can loop for ever on a count that is missing. */
function isSound({ data_page_header: first, data_page_header_v2: second, ...header }: PageHeader): boolean {
  const counts = [header.compressed_page_size, header.uncompressed_page_size];
  if (first) counts.push(first.num_values);
  if (header.dictionary_page_header) counts.push(header.dictionary_page_header.num_values);
  if (second) {
    counts.push(second.num_values, second.num_nulls, second.num_values - second.num_nulls);
    counts.push(second.definition_levels_byte_length, second.repetition_levels_byte_length);
  }
  return counts.every((count) => Number.isInteger(count) && count >= 0);
}

export function* pagesOf(input: ByteReader, chunk: Chunk): Generator<Page, void> {
  for (let at = chunk.start, left = chunk.entries; left > 0;) {
    // Old writers left the dictionary's header out of a chunk's length, so only the file's end is a sure bound.
    const page = pageAt(input, at, input.bytes.size);
    at = page.start + page.header.compressed_page_size;
    left -= page.entries;
    if (!isSound(page.header) || at > input.bytes.size || left < 0) throw new Error('a page header is wrong');
    yield page;
  }
}

export function assertReadable(name: string, leaf: Field, { chunks }: RowGroup): void {
  const { obstacle } = chunks[leaf.index];
  if (!obstacle) return;
  throw new InputError(
    `${name}: column ${quoted(leaf.column)} ${obstacle}, so twinsift can neither read nor copy it.\nSave a plain copy of the file, or one without this column.`,
  );
}

/** Stands on one entry of a leaf column: a value, a null or an empty list. It reads no page before it has to. */
export class Cursor {
  readonly #pages: Generator<Page, void>;
  readonly #decoder: ColumnDecoder;
  #dictionaryPage: Page | undefined;
  #dictionary: ArrayLike<Physical> | undefined;
  #definitions: ArrayLike<number> = [];
  #repetitions: ArrayLike<number> = [];
  #values: ArrayLike<Physical> = [];
  #indexed = false;
  #entries = 0;
  #entry = 0;
  #value = 0;
  /** How many entries to pass over, from the end of this page. */
  #skipped = 0;

  /** Starts at row `from` of the group. */
  constructor(
    readonly input: ByteReader,
    readonly leaf: Field,
    readonly group: RowGroup,
    from = 0,
  ) {
    assertReadable(input.bytes.name, leaf, group);
    const { element, path } = leaf;
    const chunk = group.chunks[leaf.index];
    this.#pages = pagesOf(input, chunk);
    this.#decoder = {
      pathInSchema: path.at(-1)!.path,
      type: element.type!,
      element,
      schemaPath: path,
      codec: chunk.codec,
      parsers: DEFAULT_PARSERS,
      compressors: CODECS,
    };
    this.skip(from);
  }

  get definition(): number {
    // The library leaves out levels that are all the same.
    return this.#hasEntry() && this.#definitions.length > 0 ? this.#definitions[this.#entry] : this.leaf.definition;
  }

  /** 0 at the start of a row, and past the last one. */
  get repetition(): number {
    return this.leaf.repetition > 0 && this.#hasEntry() ? (this.#repetitions[this.#entry] ?? 0) : 0;
  }

  /** Only once an entry has been taken. */
  get dictionary(): ArrayLike<Physical> | undefined {
    return (this.#dictionary ??= this.#dictionaryPage && this.#readDictionary(this.#dictionaryPage));
  }

  /** Pages are passed over unread, unless they are of a list, which do not say how many rows they hold. */
  skip(rows: number): void {
    const left = this.#entries - this.#entry;
    if (this.leaf.repetition === 0 && rows >= left) {
      this.#skipped += rows - left;
      this.#entry = this.#entries;
      return;
    }
    for (let row = 0; row < rows; row++) {
      do this.take();
      while (this.repetition > 0);
    }
  }

  /** Moves on, and returns the value if the entry has one. */
  take(): Physical | undefined {
    if (!this.#hasEntry()) throw this.#damaged(new Error('it ends too soon'));
    const { definition } = this;
    this.#entry++;
    if (definition > this.leaf.definition) throw this.#damaged(new Error('a level is too high'));
    if (definition < this.leaf.definition) return undefined;
    const stored = this.#values[this.#value++] as Physical | undefined;
    const value = this.#indexed ? this.dictionary?.[stored as number] : stored;
    if (value === undefined) throw this.#damaged(new Error('a value is missing'));
    return value;
  }

  /** To be called after the group's last row. */
  assertEnded(): void {
    if (this.#hasEntry()) throw this.#damaged(new Error('it has more values than rows'));
  }

  #hasEntry(): boolean {
    return this.#entry < this.#entries || this.#turnPage();
  }

  /** False if there is no further entry. */
  #turnPage(): boolean {
    try {
      for (let next = this.#pages.next(); !next.done; next = this.#pages.next()) {
        const page = next.value;
        if (page.header.dictionary_page_header) [this.#dictionaryPage, this.#dictionary] = [page, undefined];
        if (page.entries > this.#skipped) {
          this.#readData(page);
          for (; this.#skipped > 0; this.#skipped--) this.take();
          return true;
        }
        this.#skipped -= page.entries;
      }
      return false;
    } catch (error) {
      throw this.#damaged(error);
    }
  }

  #body({ header, start }: Page): Uint8Array {
    const body = new Uint8Array(Buffer.allocUnsafeSlow(header.compressed_page_size).buffer);
    this.input.readInto(body, start);
    // Node has had crc32 since 20.15.
    if (header.crc !== undefined && zlib.crc32 && zlib.crc32(body) !== header.crc >>> 0)
      throw new Error('a checksum is wrong');
    return body;
  }

  #decompressed(page: Page): Uint8Array {
    const body = this.#body(page);
    const { uncompressed_page_size: size, data_page_header_v2: second } = page.header;
    if (!second) return decompressPage(body, size, this.#decoder.codec, CODECS);
    // The levels of version 2 are never compressed.
    const levels = second.repetition_levels_byte_length + second.definition_levels_byte_length;
    if (second.is_compressed === false || size === levels) return body;
    const values = decompressPage(body.subarray(levels), size - levels, this.#decoder.codec, CODECS);
    return Buffer.concat([body.subarray(0, levels), values]);
  }

  #readDictionary(page: Page): ArrayLike<Physical> {
    const { type, element } = this.#decoder;
    const count = page.header.dictionary_page_header!.num_values;
    try {
      return count > 0 ? readPlain(readerOf(this.#decompressed(page)), type, count, element.type_length) : [];
    } catch (error) {
      throw this.#damaged(error);
    }
  }

  #readData(page: Page): void {
    const { data_page_header: first, data_page_header_v2: second } = page.header;
    const { encoding } = (first ?? second)!;
    // DuckDB starts the deltas of an unsigned column at a number that is too long for the library's 32-bit decoder.
    const widened = encoding === 'DELTA_BINARY_PACKED' && this.#decoder.type === 'INT32';
    const decoder: ColumnDecoder = widened ? { ...this.#decoder, type: 'INT64' } : this.#decoder;
    const bytes = this.#decompressed(page);
    assertSoundRuns(bytes, page.header, this.leaf);
    const data = first
      ? readDataPage(bytes, first, decoder)
      : readDataPageV2(bytes, { ...page.header, data_page_header_v2: { ...second!, is_compressed: false } }, decoder);
    this.#definitions = data.definitionLevels ?? [];
    // Damaged levels would move values to other rows. Writers differ on what is a null in a list, and some count none.
    if (second?.num_nulls && this.leaf.repetition === 0) {
      const nulls = (data.definitionLevels ?? []).filter((level) => level < this.leaf.definition).length;
      if (nulls !== second.num_nulls) throw new Error('its levels do not fit its header');
    }
    this.#repetitions = data.repetitionLevels;
    this.#values = widened
      ? Int32Array.from(data.dataPage as BigInt64Array, (value) => Number(BigInt.asIntN(32, value)))
      : data.dataPage;
    this.#indexed = encoding.endsWith('_DICTIONARY');
    this.#entries = page.entries;
    this.#entry = this.#value = 0;
  }

  #damaged(error: unknown): unknown {
    const { first, rows } = this.group;
    const part = `column ${quoted(this.leaf.column)} in rows ${grouped(first + 1)} to ${grouped(first + rows)}`;
    return damaged(error, this.input.bytes.name, part);
  }
}
