// What the end of a Parquet file says about the rest.

import {
  parquetMetadata,
  type ColumnChunk,
  type CompressionCodec,
  type RowGroup as StoredGroup,
  type SchemaElement,
} from 'hyparquet';
import { InputError, TwinsiftError } from '../../errors.js';
import { readBytes, type Bytes } from '../../runtime/bytes.js';
import { fieldsOf, leavesOf } from './schema.js';

/** One leaf column's part of a row group. */
export interface Chunk {
  start: number;
  end: number;
  codec: CompressionCodec;
  /** Nulls and empty lists count. */
  entries: number;
  /** In bytes, once decompressed. */
  size: number;
  /** What its writer recorded: the least and greatest value too, or only counts. */
  statistics: 'bounds' | 'counts' | undefined;
  /** Why it cannot be read, as in "is encrypted". */
  obstacle?: string | undefined;
}

export interface RowGroup {
  /** How many rows come before it. */
  first: number;
  rows: number;
  chunks: Chunk[];
  /** The columns that its rows are sorted by. */
  sorting: StoredGroup['sorting_columns'];
}

export interface Footer {
  schema: SchemaElement[];
  groups: RowGroup[];
  /** The program that wrote it. */
  writer: string | undefined;
}

export const MAGIC = 'PAR1';
/** A file ends with its footer's length and the magic. */
const TRAILER_SIZE = 8;

/** What hyparquet's decoders read from. */
export const readerOf = ({ buffer, byteOffset, length }: Uint8Array): { view: DataView; offset: number } => ({
  view: new DataView(buffer, byteOffset, length),
  offset: 0,
});

/** Turns a decoder's error into one for the user. Our own errors pass through. */
export function damaged(error: unknown, name: string, part: string): unknown {
  if (error instanceof TwinsiftError || !(error instanceof Error)) return error;
  const message = `${name} is damaged: ${part} cannot be read (${error.message}).\nGet the file again, or write it anew.`;
  return new InputError(message, { cause: error });
}

/** The footer and the trailer. */
export function footerBytes(bytes: Bytes): Buffer {
  const { name, size } = bytes;
  const head = readBytes(bytes, 0, MAGIC.length).toString('latin1');
  if (head === 'PARE') {
    throw new InputError(
      `${name} is encrypted Parquet, which twinsift does not read.\nSave a copy without encryption.`,
    );
  }
  if (head !== MAGIC) {
    throw new InputError(
      `${name} ${size === 0 ? 'is empty' : 'does not start as Parquet does'}.\nCheck that it is the data itself, or name its real --input-format.`,
    );
  }
  const trailer = readBytes(bytes, Math.max(size - TRAILER_SIZE, MAGIC.length), TRAILER_SIZE);
  if (trailer.toString('latin1', 4) !== MAGIC) {
    throw new InputError(`${name} lacks the end of a Parquet file, so it was cut short.\nGet the whole file.`);
  }
  const length = trailer.readUInt32LE() + TRAILER_SIZE;
  if (length > size) throw damaged(new Error('it is longer than the file'), name, 'its footer');
  return readBytes(bytes, size - length, length);
}

function chunkOf({ meta_data: meta, crypto_metadata, file_path }: ColumnChunk): Chunk {
  // Some writers give 0 for a dictionary that is not there.
  const start = Number(meta?.dictionary_page_offset || meta?.data_page_offset);
  let obstacle: string | undefined;
  if (crypto_metadata) obstacle = 'is encrypted';
  else if (file_path) obstacle = 'lies in another file';
  else if (meta?.codec === 'LZO') obstacle = 'is compressed with LZO';
  const bound = meta?.statistics?.min_value ?? meta?.statistics?.min;
  return {
    start,
    end: start + Number(meta?.total_compressed_size),
    codec: meta?.codec ?? 'UNCOMPRESSED',
    entries: Number(meta?.num_values),
    size: Number(meta?.total_uncompressed_size),
    statistics: meta?.statistics && (bound === undefined ? 'counts' : 'bounds'),
    obstacle,
  };
}

export function readFooter(bytes: Bytes): Footer {
  try {
    const footer = new Uint8Array(footerBytes(bytes)).buffer;
    const { schema, row_groups, num_rows, created_by } = parquetMetadata(footer, { geoparquet: false });
    const leaves = leavesOf(fieldsOf(schema)).length;
    const groups: RowGroup[] = [];
    let first = 0;
    for (const group of row_groups) {
      const rows = Number(group.num_rows);
      if (rows === 0) continue;
      const chunks = group.columns.map(chunkOf);
      const fits = ({ obstacle, start, end, entries, size }: Chunk): boolean =>
        !!obstacle || (start > 0 && start < end && end <= bytes.size && entries >= rows && size >= 0);
      if (rows < 0 || chunks.length !== leaves || !chunks.every(fits)) throw new Error('it does not fit the file');
      groups.push({ first, rows, chunks, sorting: group.sorting_columns?.length ? group.sorting_columns : undefined });
      first += rows;
    }
    if (first < num_rows) throw new Error('rows are missing');
    return { schema, groups, writer: created_by };
  } catch (error) {
    throw damaged(error, bytes.name, 'its footer');
  }
}
