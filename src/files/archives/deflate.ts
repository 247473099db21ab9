// gzip, and the deflate streams inside zip, through Node's own zlib.

import { pipeline, Readable, type Transform } from 'node:stream';
import { constants, createGunzip, createInflateRaw } from 'node:zlib';
import { errorCode } from '../../errors.js';
import { chunksOf, readBytes, type Bytes } from '../../runtime/bytes.js';
import { CHUNK_SIZE, type Gauge } from '../../runtime/unpacking.js';
import { damaged } from './archive.js';

/** Each chunk is a trip to another thread, and at zlib's usual 16 KB the trips take longer than the work. */
const OPTIONS = { chunkSize: 1 << 20 };

async function* through(decoder: Transform, chunks: Iterable<Buffer>, name: string): AsyncGenerator<Buffer> {
  try {
    // A failure on either side destroys the decoder, and so surfaces here.
    yield* pipeline(Readable.from(chunks, { highWaterMark: 1 }), decoder, () => {});
  } catch (error) {
    throw /^(Z_|ERR_STREAM)/.test(errorCode(error) ?? '') ? damaged(name, (error as Error).message) : error;
  }
}

export function inflated(chunks: Iterable<Buffer>, name: string): AsyncGenerator<Buffer> {
  return through(createInflateRaw(OPTIONS), chunks, name);
}

export async function* gunzipped(bytes: Bytes): AsyncGenerator<Buffer> {
  const decoder = createGunzip(OPTIONS);
  yield* through(decoder, chunksOf(bytes), bytes.name);
  assertPadding(bytes, decoder.bytesWritten);
}

/** zlib takes a zero after a member for padding, and stops without a look at the rest. */
function assertPadding(bytes: Bytes, from: number): void {
  for (const chunk of chunksOf(bytes, from)) {
    if (!chunk.equals(Buffer.alloc(chunk.length))) throw damaged(bytes.name, 'data follows a gap of zeros');
  }
}

/** Node offers no zlib that goes step by step without the event loop. This is what its own `gunzipSync` calls. */
interface Stepping {
  _handle?: { writeSync?(flush: number, ...buffers: [Buffer, number, number, Buffer, number, number]): void };
  /** The room that a step has left in the output, and the input that it has left unread. */
  _writeState?: Uint32Array;
}

export function canGunzipInSteps(): boolean {
  const decoder = createGunzip();
  const { _handle, _writeState } = decoder as Stepping;
  decoder.close();
  return _handle?.writeSync !== undefined && _writeState instanceof Uint32Array;
}

/** Each chunk holds until the next is asked for. */
export function* gzipChunks(bytes: Bytes, gauge: Gauge): Generator<Uint8Array, void> {
  const decoder = createGunzip().on('error', () => {});
  const { _handle: handle, _writeState: state } = decoder as Stepping;
  const output = Buffer.allocUnsafeSlow(CHUNK_SIZE);
  let input: Buffer = Buffer.alloc(0);
  try {
    for (let isLast = false, isFull = false; !isLast || isFull;) {
      if (input.length === 0) input = readBytes(bytes, gauge.read, CHUNK_SIZE);
      isLast = input.length === 0;
      const flush = isLast ? constants.Z_FINISH : constants.Z_NO_FLUSH;
      handle!.writeSync!(flush, input, 0, input.length, output, 0, output.length);
      if (decoder.errored) throw damaged(bytes.name, decoder.errored.message);
      const [room, unread] = state!;
      gauge.read += input.length - unread;
      input = input.subarray(input.length - unread);
      isFull = room === 0;
      yield output.subarray(0, output.length - room);
      if (unread > 0 && !isFull) return assertPadding(bytes, gauge.read);
    }
  } finally {
    decoder.close();
  }
}
