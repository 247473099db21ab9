// Encodes a column chunk of levels and physical values, with the codec and statistics of the chunk that they come from.
// Its pages are not compressed yet.

import type { ColumnChunk } from 'hyparquet';
import { ByteWriter } from 'hyparquet-writer';
import { getPageBoundaries, writeColumn } from 'hyparquet-writer/src/column.js';
import { writeDataPageV2 } from 'hyparquet-writer/src/datapage.js';
import { writeDictionaryPage } from 'hyparquet-writer/src/dictionary.js';
import type { Chunk } from './footer.js';
import type { Physical } from './pages.js';
import type { Field } from './schema.js';
import { statisticsOf } from './statistics.js';

type Writing = Parameters<typeof writeColumn>[0];

const PAGE_SIZE = 1 << 20;

export interface Entries {
  values: (Physical | null)[];
  definitionLevels: number[];
  repetitionLevels: number[];
  /** The dictionary to write, with any values that no row has. */
  categories?: ArrayLike<Physical> | undefined;
}

export interface EncodedChunk {
  /** Its offsets and sizes are still to be set. */
  chunk: ColumnChunk;
  /** Each page's header and levels, end to end, and each page's values. */
  heads: Uint8Array;
  bodies: Uint8Array[];
}

function int96Bytes(value: Physical | null): Uint8Array | null {
  if (value === null) return null;
  const bytes = Buffer.alloc(12);
  bytes.writeBigUInt64LE(BigInt.asUintN(64, value as bigint));
  bytes.writeInt32LE(Number((value as bigint) >> 64n), 8);
  return bytes;
}

/** The library's `writeColumn` would make a dictionary of its own, in the order in which the values come. */
function writeCategories({ writer, column, pageData }: Writing, categories: ArrayLike<Physical>): ColumnChunk {
  const keyOf = (value: Physical): Physical | string =>
    value instanceof Uint8Array ? Buffer.from(value).toString('latin1') : value;
  const dictionary = Array.from(categories);
  const codes = new Map(dictionary.map((value, code) => [keyOf(value), code]));
  const indexes = (pageData.values as Entries['values']).map((value) => {
    if (value === null) return null;
    const key = keyOf(value);
    // Writers go on with plain values once a dictionary is full.
    if (!codes.has(key)) codes.set(key, dictionary.push(value) - 1);
    return codes.get(key);
  });

  const start = BigInt(writer.offset);
  let size = writeDictionaryPage(writer, column, dictionary);
  const dataStart = BigInt(writer.offset);
  const { definitionLevels, repetitionLevels, maxDefinitionLevel } = pageData;
  for (const { start, end } of getPageBoundaries(indexes, 'INT32', undefined, PAGE_SIZE, repetitionLevels)) {
    const page = {
      values: indexes.slice(start, end),
      definitionLevels: definitionLevels.slice(start, end),
      repetitionLevels: repetitionLevels.slice(start, end),
      maxDefinitionLevel,
    };
    size += writeDataPageV2({ writer, column, encoding: 'RLE_DICTIONARY', pageData: page });
  }
  return {
    file_offset: start,
    meta_data: {
      type: column.element.type!,
      encodings: ['PLAIN', 'RLE_DICTIONARY'],
      path_in_schema: column.schemaPath.slice(1).map(({ name }) => name),
      codec: column.codec,
      num_values: BigInt(indexes.length),
      total_compressed_size: BigInt(writer.offset) - start,
      total_uncompressed_size: BigInt(size),
      dictionary_page_offset: start,
      data_page_offset: dataStart,
    },
  };
}

export function encodeChunk(
  { element, path, column, definition }: Field,
  { codec, statistics }: Chunk,
  { values, categories, ...levels }: Entries,
): EncodedChunk {
  // The library writes no INT96, which lies in a page just as any 12 bytes do.
  const isInt96 = element.type === 'INT96';
  // A dictionary would take -0 for 0.
  const isFloat = element.type === 'FLOAT' || element.type === 'DOUBLE';
  const writer = new ByteWriter();
  const bodies: Uint8Array[] = [];
  // The library would compress on this thread, and copy the result. It is told that nothing is left of the values.
  const setAside = (body: Uint8Array): Uint8Array => {
    bodies.push(body);
    return new Uint8Array();
  };
  const writing: Writing = {
    writer,
    pageData: { values: isInt96 ? values.map(int96Bytes) : values, ...levels, maxDefinitionLevel: definition },
    column: {
      columnName: column,
      element: {
        name: element.name,
        type: isInt96 ? 'FIXED_LEN_BYTE_ARRAY' : element.type,
        type_length: isInt96 ? 12 : element.type_length,
        repetition_type: definition > 0 ? 'OPTIONAL' : 'REQUIRED',
      },
      schemaPath: path.map(({ element: { name, repetition_type } }) => ({ name, repetition_type })),
      encoding: isFloat ? 'PLAIN' : undefined,
      codec,
      compressors: { [codec]: setAside },
      pageSize: PAGE_SIZE,
      stats: false,
      columnIndex: false,
      offsetIndex: false,
    },
  };
  const chunk = categories && !isInt96 && !isFloat ? writeCategories(writing, categories) : writeColumn(writing).chunk;
  chunk.meta_data!.type = element.type!;
  if (statistics) chunk.meta_data!.statistics = statisticsOf(element, values, statistics === 'bounds');
  return { chunk, heads: writer.getBytes(), bodies };
}
