// Writes the kept rows batch by batch, with the input's schema, dictionaries and codec.

import { CompressionType } from '@uwdata/flechette/src/constants.js';
import { zstdCompressor } from '../../files/compressors.js';
import { ByteReader } from '../../runtime/bytes.js';
import type { Monitor } from '../../runtime/monitor.js';
import type { Excerpt, InputFile } from '../format.js';
import { addColumn } from './added-columns.js';
import { encodeLz4 } from './lz4.js';
import { damaged, type Ipc } from './messages.js';
import { replaceStrings } from './rewrite.js';
import { addRange, take, type Body } from './take.js';
import { vectorsOf, type Range } from './vectors.js';
import { IpcWriter } from './writer.js';

/** pandas stores an index that counts in even steps as a rule, and not as a column. This one it would make anyway. */
const RANGE_INDEX = /"kind": ?"range"(?!, ?"name": ?null, ?"start": ?0, ?"stop": ?\d+, ?"step": ?1\b)/;

export function checkKeptArrow(
  files: readonly InputFile<Ipc>[],
  monitor: Monitor,
  merged: boolean,
  marks: boolean,
): void {
  const ranged = files.find(({ detail }) => RANGE_INDEX.test(detail!.schema.metadata?.get('pandas') ?? ''));
  if (ranged && (!marks || (merged && files.length > 1))) {
    monitor.warn(
      `${ranged.bytes.name} has a pandas index that is stored as a range, which cannot be kept once rows go. Make it a column with reset_index().`,
    );
  }
  if (merged && new Set(files.map(({ detail }) => JSON.stringify([...(detail!.schema.metadata ?? [])]))).size > 1)
    monitor.note('the files differ in their schema metadata, and the kept records get that of the first with rows.');
}

function compressed(buffers: Buffer[], compress: (buffer: Buffer) => Uint8Array): Buffer[] {
  return buffers.map((buffer) => {
    if (buffer.length === 0) return buffer;
    const size = Buffer.alloc(8);
    size.writeBigInt64LE(BigInt(buffer.length));
    return Buffer.concat([size, compress(buffer)]);
  });
}

async function* keptBatches(excerpt: Excerpt<Ipc>, writer: IpcWriter, isFirst: boolean): AsyncGenerator<Uint8Array> {
  const ipc = excerpt.file.detail!;
  const types = ipc.schema.fields.map(({ type }) => type);
  const input = new ByteReader(excerpt.file.stored.bytes);
  let zstd: Awaited<ReturnType<typeof zstdCompressor>> | undefined;
  try {
    let first = 0;
    for (const message of ipc.messages) {
      const { batch, start, end } = message;
      if (message.dictionary) {
        // A stream may replace its dictionaries. Files of one shape have the same ones.
        if (isFirst || ipc.container === 'stream') writer.copyDictionary(message, input.read(start, end - start));
        continue;
      }
      const rows: Range[] = [];
      const base = first;
      for (let row = 0; row < batch.length!; row++) if (excerpt.isKept(first + row)) addRange(rows, row, row + 1);
      first += batch.length!;
      if (rows.length === 0) continue;
      const body: Body = { nodes: [], buffers: [], variadic: [] };
      const vectors = vectorsOf(input, ipc, message, types);
      if (excerpt.rewritten) replaceStrings(excerpt, vectors, base, first);
      for (const vector of vectors) take(vector, rows, body);
      for (const column of excerpt.added ?? []) addColumn(column, base, rows, body);
      if (batch.compression) {
        const isZstd = batch.compression.codec === CompressionType.ZSTD;
        body.buffers = compressed(body.buffers, isZstd ? (zstd ??= await zstdCompressor()) : encodeLz4);
      }
      writer.addBatch(body, message);
      yield* writer.flush();
    }
  } catch (error) {
    throw damaged(error, input.bytes.name);
  } finally {
    input.close();
  }
}

export async function* keptArrow(excerpts: readonly Excerpt<Ipc>[], model: InputFile<Ipc>): AsyncGenerator<Uint8Array> {
  const writer = new IpcWriter(model.detail!, excerpts.find(({ file }) => file === model)?.added ?? []);
  for (const excerpt of excerpts)
    if (excerpt.count > 0 || excerpt.file === model) yield* keptBatches(excerpt, writer, excerpt.file === model);
  writer.end();
  yield* writer.flush();
}
