// Files in gzip or Zstandard that are unpacked as they are read, and not beforehand.

import { readBytes, type Bytes, type Packed } from '../runtime/bytes.js';
import { defineTask } from '../runtime/task.js';
import { addDecoder, cursorAt, newId, type Gauge } from '../runtime/unpacking.js';
import { CODEC_ENDING, packingOf, SIGNATURE_SIZE } from './archives/signatures.js';
import { readSignature, type Unpacked, type Unpacking } from './unpack.js';

interface Stream {
  bytes: Bytes;
  maxRecordSize: number;
}

export const ADD_CODECS = defineTask('codecs', async () => {
  const [{ gzipChunks }, { unzstd }, { boundaryCheck }] = await Promise.all([
    import('./archives/deflate.js'),
    import('./archives/zstd.js'),
    import('./archives/expansion.js'),
  ]);
  for (const [name, chunksOf] of Object.entries({ gzip: gzipChunks, zstd: unzstd })) {
    addDecoder(name, function* ({ bytes, maxRecordSize }: Stream, _: number, gauge: Gauge) {
      const check = boundaryCheck(bytes.name, maxRecordSize);
      for (const chunk of chunksOf(bytes, gauge)) {
        if (chunk.length === 0) continue;
        check(chunk);
        yield chunk;
      }
    });
  }
  return {};
});

export interface Preparing {
  prepare(task: typeof ADD_CODECS): Promise<void>;
}

/** Undefined unless one of these two codecs is the file's only layer. */
export async function streamed(
  bytes: Bytes,
  { scratch, settings }: Unpacking,
  pool: Preparing,
): Promise<Unpacked | undefined> {
  const decoder = packingOf(readSignature(bytes));
  if (decoder !== 'zstd' && decoder !== 'gzip') return undefined;
  if (decoder === 'gzip' && !(await import('./archives/deflate.js')).canGunzipInSteps()) return undefined;
  await pool.prepare(ADD_CODECS);
  const input: Stream = { bytes, maxRecordSize: settings.maxRecordSize };
  const packed: Packed = {
    name: bytes.name,
    size: Infinity,
    packing: { id: newId(), job: scratch.job, decoder, input, parts: [0, 1], expected: 0, memory: 0 },
  };
  if (packingOf(readBytes(packed, 0, SIGNATURE_SIZE))) return undefined;
  const { end, gauge } = cursorAt(packed.packing, 0);
  Object.assign(packed.packing, { expected: Math.ceil((bytes.size * end) / gauge.read), memory: gauge.memory });
  return { bytes: packed, name: bytes.name.replace(CODEC_ENDING, ''), compression: decoder };
}

/** The bytes that are on disk. */
export function storedBytes(bytes: Bytes): Bytes {
  return 'packing' in bytes ? (bytes.packing.input as Stream).bytes : bytes;
}
