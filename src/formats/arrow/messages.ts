// Finds the messages of an Arrow IPC file or stream, and leaves their bodies on disk.
// https://arrow.apache.org/docs/format/Columnar.html#serialization-and-interprocess-communication-ipc

import type { RecordBatch, Schema, Version_ } from '@uwdata/flechette';
import { Endianness, MessageHeader, Version } from '@uwdata/flechette/src/constants.js';
import { decodeBlocks } from '@uwdata/flechette/src/decode/block.js';
import { decodeDictionaryBatch } from '@uwdata/flechette/src/decode/dictionary-batch.js';
import { decodeMetadata } from '@uwdata/flechette/src/decode/metadata.js';
import { decodeRecordBatch } from '@uwdata/flechette/src/decode/record-batch.js';
import { decodeSchema } from '@uwdata/flechette/src/decode/schema.js';
import { readInt16, readInt64, readObject, readOffset, readUint8 } from '@uwdata/flechette/src/util/read.js';
import { InputError, TwinsiftError } from '../../errors.js';
import { ByteReader, type Bytes } from '../../runtime/bytes.js';
import type { Monitor } from '../../runtime/monitor.js';

export const MAGIC = 'ARROW1';
/** Before the length of a message's header, since Arrow 0.15. */
const CONTINUATION = -1;

type Metadata = Map<string, string> | null;

/** A batch of records, or of a dictionary's values. */
export interface Message {
  start: number;
  bodyStart: number;
  end: number;
  batch: RecordBatch;
  metadata: Metadata;
  dictionary?: { id: number; isDelta: boolean };
}

export interface Ipc {
  container: 'file' | 'stream';
  schema: Schema;
  /** A flatbuffer that has the schema, and the places of its parts. It is copied as it is, so nothing is lost. */
  rawSchema: { bytes: Buffer; table: number; fields: number[]; metadata: number };
  /** Each dictionary comes before the records that use it. */
  messages: Message[];
  /** The footer's own. */
  metadata: Metadata;
}

export const rowsIn = (messages: readonly Message[]): number =>
  messages.reduce((sum, { batch, dictionary }) => sum + (dictionary ? 0 : batch.length!), 0);

export function damaged(error: unknown, name: string): unknown {
  if (error instanceof TwinsiftError || !(error instanceof Error)) return error;
  return new InputError(`${name} cannot be read as Arrow: ${error.message}.\nGet the file again, or write it anew.`, {
    cause: error,
  });
}

/** The library takes bytes past the end for zeros, so one wrong length would have it fill the memory. */
function bounded(bytes: Buffer): Uint8Array {
  return new Proxy(bytes, {
    get(_, key: string): unknown {
      const value = key === 'subarray' ? bytes.subarray.bind(bytes) : bytes[Number(key)];
      if (value === undefined) throw new Error('a header points outside itself');
      return value;
    },
  });
}

function readExactly(input: ByteReader, at: number, length: number): Buffer {
  if (at < 0 || length < 0 || at + length > input.bytes.size) throw new Error('it is cut short');
  return input.read(at, length);
}

/** `slot` is where the flatbuffer points to the schema. */
function schemaAt(bytes: Buffer, slot: number, version: Version_): Pick<Ipc, 'schema' | 'rawSchema'> {
  if (!slot) throw new Error('it has no schema');
  const schema = decodeSchema(bounded(bytes), slot, version);
  if (version < Version.V4 || schema.endianness !== Endianness.Little)
    throw new Error('it is big-endian or older than Arrow 0.8');
  const follow = (at: number): number => at && at + bytes.readInt32LE(at);
  const get = readObject(bounded(bytes), slot);
  const [list, metadata] = [6, 8].map((place) => follow(get(place, readOffset, 0)));
  const fields = schema.fields.map((_, i) => follow(list + 4 + 4 * i));
  return { schema, rawSchema: { bytes, table: follow(slot), fields, metadata } };
}

/** The numbers in calls of `get` are places in a flatbuffer table: 4 for its first field, 6 for the next, and so on. */
interface Header {
  bytes: Buffer;
  version: Version_;
  type: number;
  slot: number;
  place: Omit<Message, 'batch'>;
}

/** Gives the end of the mark instead, if the stream ends here. */
function headerAt(input: ByteReader, start: number): Header | number {
  const prefix = readExactly(input, start, 4).readInt32LE() === CONTINUATION ? 8 : 4;
  const length = readExactly(input, start + prefix - 4, 4).readInt32LE();
  const bodyStart = start + prefix + length;
  if (length === 0) return bodyStart;
  const bytes = readExactly(input, start + prefix, length);
  const get = readObject(bounded(bytes), 0);
  const end = bodyStart + get(10, readInt64, 0);
  if (end < bodyStart || end > input.bytes.size) throw new Error('it is cut short');
  const place = { start, bodyStart, end, metadata: get(12, decodeMetadata) };
  return {
    bytes,
    version: get(4, readInt16, 0) as Version_,
    type: get(6, readUint8, 0),
    slot: get(8, readOffset, 0),
    place,
  };
}

function messageOf(header: Header | number): Message {
  if (typeof header === 'number') throw new Error('a batch is missing');
  const { bytes, version, type, slot, place } = header;
  if (type === MessageHeader.RecordBatch) return { ...place, batch: decodeRecordBatch(bounded(bytes), slot, version) };
  if (type !== MessageHeader.DictionaryBatch) throw new Error('a message holds neither records nor a dictionary');
  const { id, isDelta, data } = decodeDictionaryBatch(bounded(bytes), slot, version);
  return { ...place, batch: data, dictionary: { id, isDelta } };
}

function readFile(input: ByteReader): Ipc {
  const trailerStart = input.bytes.size - 4 - MAGIC.length;
  const trailer = readExactly(input, trailerStart, 4 + MAGIC.length);
  if (trailer.toString('latin1', 4) !== MAGIC) throw new Error('it is cut short');
  const footer = readExactly(input, trailerStart - trailer.readInt32LE(), trailer.readInt32LE());
  const get = readObject(bounded(footer), 0);
  const blocks = [...get(8, decodeBlocks, []), ...get(10, decodeBlocks, [])];
  return {
    container: 'file',
    ...schemaAt(footer, get(6, readOffset, 0), get(4, readInt16, 0) as Version_),
    messages: blocks.map(({ offset }) => messageOf(headerAt(input, offset))),
    metadata: get(12, decodeMetadata),
  };
}

function readStream(input: ByteReader, monitor: Pick<Monitor, 'warn'>): Ipc {
  const { name, size } = input.bytes;
  const first = headerAt(input, 0);
  if (typeof first === 'number' || first.type !== MessageHeader.Schema) throw new Error('it has no schema');
  const messages: Message[] = [];
  const ipc: Ipc = {
    container: 'stream',
    ...schemaAt(first.bytes, first.slot, first.version),
    messages,
    metadata: null,
  };
  for (let at = first.place.end; at < size; at = messages.at(-1)!.end) {
    const header = headerAt(input, at);
    if (header === size) return ipc;
    if (typeof header === 'number') throw new Error('bytes follow the end of its stream');
    messages.push(messageOf(header));
  }
  monitor.warn(`${name} lacks the mark that ends an Arrow stream, so it may be cut short.`);
  return ipc;
}

export function readIpc(bytes: Bytes, monitor: Pick<Monitor, 'warn'>): Ipc {
  const input = new ByteReader(bytes);
  try {
    const magic = input.read(0, MAGIC.length).toString('latin1');
    if (magic.startsWith('FEA1')) {
      throw new InputError(
        `${bytes.name} is Feather version 1, which twinsift does not read.\nSave it again with pyarrow or pandas, which write version 2.`,
      );
    }
    return magic === MAGIC ? readFile(input) : readStream(input, monitor);
  } catch (error) {
    throw damaged(error, bytes.name);
  } finally {
    input.close();
  }
}
