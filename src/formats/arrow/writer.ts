// Frames batches as an Arrow IPC file or stream, with the schema of another.

import type { Block, RecordBatch } from '@uwdata/flechette';
import { EOS, MessageHeader, Version } from '@uwdata/flechette/src/constants.js';
import { Builder, prep } from '@uwdata/flechette/src/encode/builder.js';
import { writeMessage } from '@uwdata/flechette/src/encode/message.js';
import { encodeMetadata } from '@uwdata/flechette/src/encode/metadata.js';
import { encodeRecordBatch } from '@uwdata/flechette/src/encode/record-batch.js';
import { MemorySink } from '@uwdata/flechette/src/encode/sink.js';
import type { AddedColumn } from '../format.js';
import { addField } from './added-columns.js';
import { MAGIC, type Ipc, type Message } from './messages.js';
import type { Body } from './take.js';

const ALIGNMENT = 8;
const BLOCK_SIZE = 24;

/** Each method adds to what `flush` gives. */
export class IpcWriter {
  readonly #sink = new MemorySink();
  readonly #builder = new Builder(this.#sink);
  readonly #dictionaries: Block[] = [];
  readonly #batches: Block[] = [];

  constructor(
    readonly model: Ipc,
    readonly added: readonly AddedColumn[],
  ) {
    if (model.container === 'file') this.#builder.addBuffer(Buffer.from(MAGIC));
    writeMessage(this.#builder, MessageHeader.Schema, this.#addSchema(), 0);
  }

  /** A flatbuffer's offsets are relative, so one can lie in another as bytes. Returns the place of the schema's table. */
  #addSchema(): number {
    const { bytes, table, fields, metadata } = this.model.rawSchema;
    const builder = this.#builder;
    prep(builder, ALIGNMENT, bytes.length);
    builder.buf.set(bytes, (builder.space -= bytes.length));
    const start = builder.offset();
    if (this.added.length === 0) return start - table;
    const added = this.added.map((column) => addField(builder, column));
    const all = builder.addOffsetVector([...fields.map((field) => start - field), ...added]);
    return builder.addObject(3, (schema) => {
      schema.addOffset(1, all, 0);
      schema.addOffset(2, metadata && start - metadata, 0);
    });
  }

  /** `bytes` are the whole message. */
  copyDictionary({ start, bodyStart, end }: Message, bytes: Buffer): void {
    const offset = this.#builder.outputBytes;
    this.#dictionaries.push({ offset, metadataLength: bodyStart - start, bodyLength: end - bodyStart });
    this.#builder.addBuffer(bytes);
  }

  /** The buffers are compressed already, as those of `source` were. */
  addBatch({ nodes, buffers, variadic }: Body, source: Message): void {
    const builder = this.#builder;
    let size = 0;
    const regions = buffers.map(({ length }) => {
      const offset = size;
      size += Math.ceil(length / ALIGNMENT) * ALIGNMENT;
      return { offset, length };
    });
    const metadata = encodeMetadata(builder, source.metadata!);
    const batch: RecordBatch = { nodes, regions, variadic };
    const header = encodeRecordBatch(builder, batch, source.batch.compression);
    writeMessage(builder, MessageHeader.RecordBatch, header, size, this.#batches, metadata);
    for (const buffer of buffers) builder.addBuffer(buffer);
  }

  end(): void {
    const builder = this.#builder;
    builder.addBuffer(EOS);
    if (this.model.container === 'stream') return;
    // A builder writes from the end to the start.
    const blocks = [this.#dictionaries, this.#batches].map((list) =>
      builder.addVector(list, BLOCK_SIZE, ALIGNMENT, (_, { offset, metadataLength, bodyLength }) => {
        for (const value of [bodyLength, metadataLength, offset]) builder.writeInt64(value);
      }),
    );
    const parts = [this.#addSchema(), ...blocks, encodeMetadata(builder, this.model.metadata!)];
    const footer = builder.addObject(1 + parts.length, (table) => {
      table.addInt16(0, Version.V5, 0);
      parts.forEach((part, i) => table.addOffset(1 + i, part, 0));
    });
    builder.finish(footer);
    const trailer = Buffer.from(`size${MAGIC}`);
    trailer.writeInt32LE(builder.offset());
    builder.flush();
    this.#sink.write(trailer);
  }

  flush(): Uint8Array[] {
    return this.#sink.buffers.splice(0) as Uint8Array[];
  }
}
