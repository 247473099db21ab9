// gzip, and the deflate streams inside zip, through Node's own zlib.

import { pipeline, Readable, type Transform } from 'node:stream';
import { createGunzip, createInflateRaw } from 'node:zlib';
import { errorCode } from '../../errors.js';
import { chunksOf, type Bytes } from '../../runtime/bytes.js';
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
  // zlib takes a zero after a member for padding, and stops without a look at the rest.
  for (const chunk of chunksOf(bytes, decoder.bytesWritten)) {
    if (!chunk.equals(Buffer.alloc(chunk.length))) throw damaged(bytes.name, 'data follows a gap of zeros');
  }
}
