// Writes the kept rows of Parquet files. Levels and physical values are copied with no regard to what they mean,
// which keeps every type.

import type { ColumnChunk, RowGroup } from 'hyparquet';
import { writeColumn } from 'hyparquet-writer/src/column.js';
import { ByteReader } from '../../runtime/bytes.js';
import type { Monitor } from '../../runtime/monitor.js';
import type { Excerpt, InputFile } from '../format.js';
import { damaged, MAGIC, type Footer } from './footer.js';
import { assertReadable, Cursor, type Physical } from './pages.js';
import { fieldsOf, leavesOf } from './schema.js';
import { encodeFooter, heritageOf, type Heritage } from './write-footer.js';
import { COMPRESSORS, DrainedWriter, GROUP_SIZE } from './write-stream.js';

const PAGE_SIZE = 1 << 20;
/** About what a value takes in memory beside its bytes. */
const ENTRY_SIZE = 16;
/** pandas stores an index that counts in even steps as this rule, and not as a column. */
const NAMED_RANGE = /"kind": ?"range", ?"name": ?"/;

export function checkKeptParquet(files: readonly InputFile<Footer>[], monitor: Monitor, merged: boolean): void {
  const textOf = ({ metadata }: Heritage): string =>
    Buffer.concat(metadata.flatMap(({ key, value }) => [key, value ?? []].flat())).toString();
  const texts = files.map(({ stored: { bytes }, detail }) => {
    for (const leaf of leavesOf(fieldsOf(detail!.schema)))
      for (const group of detail!.groups) assertReadable(bytes.name, leaf, group);
    return textOf(heritageOf(bytes));
  });
  const ranged = files[texts.findIndex((text) => NAMED_RANGE.test(text))];
  if (ranged) {
    monitor.warn(
      `${ranged.bytes.name} has a pandas index that is stored as a range, which cannot be kept once rows go. Save it with index=True.`,
    );
  }
  if (merged && new Set(texts).size > 1)
    monitor.note('the files differ in their key-value metadata, and the kept records get that of the first with rows.');
}

function int96Bytes(value: bigint): Uint8Array {
  const bytes = Buffer.alloc(12);
  bytes.writeBigUInt64LE(BigInt.asUintN(64, value));
  bytes.writeInt32LE(Number(value >> 64n), 8);
  return bytes;
}

/** Reads a row for each flag, and writes those that are kept. Undefined if none is. */
function copyColumn(cursor: Cursor, kept: readonly boolean[], writer: DrainedWriter): ColumnChunk | undefined {
  const { element, path, column, definition, repetition } = cursor.leaf;
  const isInt96 = element.type === 'INT96';
  const values: (Physical | null)[] = [];
  const definitionLevels: number[] = [];
  const repetitionLevels: number[] = [];
  for (const keep of kept) {
    do {
      if (keep && definition > 0) definitionLevels.push(cursor.definition);
      if (keep && repetition > 0) repetitionLevels.push(cursor.repetition);
      const value = cursor.take() ?? null;
      if (keep) values.push(isInt96 && value !== null ? int96Bytes(value as bigint) : value);
    } while (cursor.repetition > 0);
  }
  if (values.length === 0) return undefined;

  const { chunk } = writeColumn({
    writer,
    pageData: { values, definitionLevels, repetitionLevels, maxDefinitionLevel: definition },
    column: {
      columnName: column,
      // The library writes no INT96, which lies in a page just as any 12 bytes do.
      element: {
        name: element.name,
        type: isInt96 ? 'FIXED_LEN_BYTE_ARRAY' : element.type,
        type_length: isInt96 ? 12 : element.type_length,
        repetition_type: definition > 0 ? 'OPTIONAL' : 'REQUIRED',
      },
      schemaPath: path.map(({ element: { name, repetition_type } }) => ({ name, repetition_type })),
      // A dictionary would take -0 for 0.
      encoding: element.type === 'FLOAT' || element.type === 'DOUBLE' ? 'PLAIN' : undefined,
      codec: 'SNAPPY',
      compressors: COMPRESSORS,
      pageSize: PAGE_SIZE,
      stats: false,
      columnIndex: false,
      offsetIndex: false,
    },
  });
  chunk.meta_data!.type = element.type!;
  return chunk;
}

function* copyRows(excerpt: Excerpt<Footer>, writer: DrainedWriter, written: RowGroup[]): Generator<Uint8Array> {
  const { stored, detail } = excerpt.file;
  const leaves = leavesOf(fieldsOf(detail!.schema));
  const input = new ByteReader(stored.bytes);
  try {
    for (const group of detail!.groups) {
      const cursors = leaves.map((leaf) => new Cursor(input, leaf, group));
      const size = group.chunks.reduce((sum, chunk) => sum + chunk.size + ENTRY_SIZE * chunk.entries, 0);
      const step = Math.ceil(group.rows / Math.ceil(size / GROUP_SIZE));
      for (let from = 0; from < group.rows; from += step) {
        const length = Math.min(step, group.rows - from);
        const kept = Array.from({ length }, (_, row) => excerpt.isKept(group.first + from + row));
        const columns: ColumnChunk[] = [];
        for (const cursor of cursors) {
          const chunk = copyColumn(cursor, kept, writer);
          if (chunk) columns.push(chunk);
          yield writer.drain();
        }
        if (columns.length === 0) continue;
        const total = columns.reduce((sum, { meta_data }) => sum + meta_data!.total_uncompressed_size, 0n);
        written.push({ columns, num_rows: BigInt(kept.filter(Boolean).length), total_byte_size: total });
      }
      for (const cursor of cursors) cursor.assertEnded();
    }
  } catch (error) {
    throw damaged(error, stored.bytes.name, 'a column');
  } finally {
    input.close();
  }
}

export function* keptParquet(excerpts: readonly Excerpt<Footer>[], model: InputFile<Footer>): Generator<Uint8Array> {
  const writer = new DrainedWriter();
  const groups: RowGroup[] = [];
  writer.appendBytes(Buffer.from(MAGIC));
  yield writer.drain();
  for (const excerpt of excerpts) if (excerpt.count > 0) yield* copyRows(excerpt, writer, groups);
  yield encodeFooter(heritageOf(model.stored.bytes), model.detail!.schema, groups);
}
