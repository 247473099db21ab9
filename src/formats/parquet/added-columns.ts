// Adds columns to a file of kept rows: to its row groups, and to its schemas.

import type { ColumnChunk, SchemaElement } from 'hyparquet';
import { ByteWriter } from 'hyparquet-writer';
import { writeColumn } from 'hyparquet-writer/src/column.js';
import { serializeTCompactProtocol } from 'hyparquet-writer/src/thrift.js';
import { deserializeTCompactProtocol, readVarInt } from 'hyparquet/src/thrift.js';
import type { AddedColumn } from '../format.js';
import { valueAt } from '../widening.js';
import { readerOf } from './footer.js';
import type { Heritage } from './write-footer.js';
import type { DrainedWriter } from './write-stream.js';

/** Each type as hyparquet, parquet.thrift and Spark name it. */
const TYPES = {
  string: { physical: 'BYTE_ARRAY', code: 6, spark: 'string', parse: String },
  int32: { physical: 'INT32', code: 1, spark: 'integer', parse: Number },
  int64: { physical: 'INT64', code: 2, spark: 'long', parse: BigInt },
  float64: { physical: 'DOUBLE', code: 5, spark: 'double', parse: Number },
} as const;
const [OPTIONAL, UTF8] = [1, 0];
/** In Thrift's compact protocol, what opens a list of structs whose length follows. */
const LONG_LIST = 0xfc;

const elementOf = ({
  name,
  type,
}: AddedColumn): Pick<SchemaElement, 'name' | 'type' | 'repetition_type' | 'converted_type'> => ({
  name,
  type: TYPES[type].physical,
  repetition_type: 'OPTIONAL',
  ...(type === 'string' && { converted_type: 'UTF8' }),
});

/** `rows` are the indexes of a group's records. */
export function writeAdded(
  writer: DrainedWriter,
  added: readonly AddedColumn[],
  rows: readonly number[],
): ColumnChunk[] {
  return added.map((column) => {
    const { name, type } = column;
    const element = elementOf(column);
    const values = rows.map((row) => valueAt(column, row));
    return writeColumn({
      writer,
      pageData: {
        values: values.map((value) => (value === null ? null : TYPES[type].parse(value))),
        definitionLevels: values.map((value) => Number(value !== null)),
        repetitionLevels: [],
        maxDefinitionLevel: 1,
      },
      column: {
        columnName: name,
        element,
        schemaPath: [{ name: 'root' }, element],
        codec: 'UNCOMPRESSED',
        compressors: {},
        pageSize: 1 << 20,
        stats: true,
        columnIndex: false,
        offsetIndex: false,
      },
    }).chunk;
  });
}

/** The elements below the root keep their bytes. */
function widenedThrift(
  thrift: Uint8Array,
  [root, ...below]: SchemaElement[],
  added: readonly AddedColumn[],
): Uint8Array {
  const reader = readerOf(thrift);
  if (thrift[reader.offset++] === LONG_LIST) readVarInt(reader);
  deserializeTCompactProtocol(reader);
  const writer = new ByteWriter();
  writer.appendUint8(LONG_LIST);
  writer.appendVarInt(1 + below.length);
  serializeTCompactProtocol(writer, { field_4: root.name, field_5: root.num_children });
  writer.appendBytes(thrift.subarray(reader.offset));
  for (const { name, type } of added) {
    const text = type === 'string' && { field_6: UTF8, field_10: { field_1: {} } };
    serializeTCompactProtocol(writer, { field_1: TYPES[type].code, field_3: OPTIONAL, field_4: name, ...text });
  }
  return writer.getBytes();
}

function widenedForSpark(json: string, added: readonly AddedColumn[]): string {
  const schema = JSON.parse(json) as { fields: unknown[] };
  for (const { name, type } of added)
    schema.fields.push({ name, type: TYPES[type].spark, nullable: true, metadata: {} });
  return JSON.stringify(schema);
}

async function widenedForArrow(base64: string, added: readonly AddedColumn[]): Promise<string> {
  const { field, float64, int32, int64, Table, tableFromIPC, tableToIPC, utf8 } = await import('@uwdata/flechette');
  const { schema } = tableFromIPC(new Uint8Array(Buffer.from(base64, 'base64')));
  const fields = [
    ...schema.fields,
    ...added.map(({ name, type }) => field(name, { string: utf8, int32, int64, float64 }[type]())),
  ];
  const stream = Buffer.from(tableToIPC(new Table({ ...schema, fields }, []), { format: 'stream' })!);
  // The schema is the first message, behind a mark and its length.
  return stream.toString('base64', 0, 8 + stream.readInt32LE(4));
}

/** Readers trust these copies of the schema over Parquet's own, and would not see a column that they lack. */
const SCHEMA_COPIES = new Map<string, (text: string, added: readonly AddedColumn[]) => string | Promise<string>>([
  ['ARROW:schema', widenedForArrow],
  ['org.apache.spark.sql.parquet.row.metadata', widenedForSpark],
]);

export async function withAdded(
  heritage: Heritage,
  schema: SchemaElement[],
  added: readonly AddedColumn[],
): Promise<[Heritage, SchemaElement[]]> {
  if (added.length === 0) return [heritage, schema];
  const [root, ...below] = schema;
  const widened = [{ ...root, num_children: root.num_children! + added.length }, ...below, ...added.map(elementOf)];
  const metadata: Heritage['metadata'] = [];
  for (const { key, value } of heritage.metadata) {
    const widen = SCHEMA_COPIES.get(Buffer.from(key).toString());
    metadata.push({
      key,
      value: widen && value ? Buffer.from(await widen(Buffer.from(value).toString(), added)) : value,
    });
  }
  return [{ schema: widenedThrift(heritage.schema, widened, added), metadata }, widened];
}
