// The footer of a file of kept rows. The schema and the key-value metadata are the input's very bytes, so that even
// a type that no library here knows stays what it was.

import type { KeyValue, RowGroup, SchemaElement } from 'hyparquet';
import { ByteWriter } from 'hyparquet-writer';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import { deserializeTCompactProtocol, readVarInt } from 'hyparquet/src/thrift.js';
import { InputError } from '../../errors.js';
import type { Bytes } from '../../runtime/bytes.js';
import { footerBytes, MAGIC, readerOf } from './footer.js';
import { MAX_BOUND_SIZE } from './statistics.js';
import { CREATED_BY } from './write-stream.js';

export interface Heritage {
  /** As Thrift. */
  schema: Uint8Array;
  metadata: { key: Uint8Array; value: Uint8Array | undefined }[];
}

// In Thrift's compact protocol, a footer opens with the version and then the list of schema elements.
const VERSION_FIELD = 0x15;
const SCHEMA_FIELD = 0x19;
const LONG_LIST = 15;

function schemaRange(footer: Uint8Array): [start: number, end: number] | undefined {
  const reader = readerOf(footer);
  if (footer[reader.offset++] !== VERSION_FIELD) return undefined;
  readVarInt(reader);
  if (footer[reader.offset++] !== SCHEMA_FIELD) return undefined;
  const start = reader.offset;
  const short = footer[reader.offset++] >> 4;
  for (let left = short === LONG_LIST ? readVarInt(reader) : short; left > 0; left--)
    deserializeTCompactProtocol(reader);
  return [start, reader.offset];
}

export function heritageOf(bytes: Bytes): Heritage {
  const footer = footerBytes(bytes);
  const range = schemaRange(footer);
  if (!range) {
    throw new InputError(
      `${bytes.name} stores its schema in an unusual way, so its types cannot be kept.\nSave it again with another program, or pass only --removed.`,
    );
  }
  const pairs = deserializeTCompactProtocol(readerOf(footer)).field_5 as Record<string, Uint8Array>[] | undefined;
  const metadata = (pairs ?? []).map((pair) => ({ key: pair.field_1, value: pair.field_2 }));
  return { schema: footer.subarray(...range), metadata };
}

export function encodeFooter(heritage: Heritage, schema: SchemaElement[], groups: RowGroup[]): Uint8Array {
  const writer = new ByteWriter();
  writeMetadata(
    writer,
    {
      version: 2,
      created_by: CREATED_BY,
      // A stand-in for the bytes below. Bounds are physical values, but text must be cut between two characters.
      schema: schema.map(({ name, type, num_children, converted_type: converted, logical_type: logical }) => ({
        name,
        type,
        num_children,
        converted_type: ['STRING', 'UTF8', 'JSON', 'ENUM'].includes(logical?.type ?? converted ?? '')
          ? 'UTF8'
          : undefined,
      })),
      num_rows: groups.reduce((sum, group) => sum + group.num_rows, 0n),
      row_groups: groups as Parameters<typeof writeMetadata>[1]['row_groups'],
      // The library writes bytes as readily as the strings that it declares.
      key_value_metadata: heritage.metadata.length > 0 ? (heritage.metadata as unknown as KeyValue[]) : undefined,
      metadata_length: 0,
    },
    MAX_BOUND_SIZE,
  );
  const written = writer.getBytes();
  const [start, end] = schemaRange(written)!;
  const footer = Buffer.concat([
    written.subarray(0, start),
    heritage.schema,
    written.subarray(end),
    Buffer.from(MAGIC),
  ]);
  footer.writeUInt32LE(footer.length - 8, footer.length - 8);
  return footer;
}
