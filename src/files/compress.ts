// Compresses what goes to a file whose name asks for it.

import { UsageError } from '../errors.js';
import { compressedInOrder, fastZstdCompressor } from './compressors.js';

export type Chunks = AsyncIterable<string | Uint8Array> | Iterable<string | Uint8Array>;

export const GZIP = /\.(gz|gzip)$/i;
const ZSTANDARD = /\.zstd?$/i;
/** The endings that are written. */
export const COMPRESSED = new RegExp(`${GZIP.source}|${ZSTANDARD.source}`, 'i');
const OTHER_CODECS = 'bgzf?|br|brotli|bz2?|bz3|bzip2|deflate|lz|lz4|lzf|lzip|lzma|lzo|lzop|snappy|sz|xz|z|zlib|zz';
const ARCHIVES = '7z|cab|cpio|rar|tar|taz|tbz2?|tgz|tlz|txz|tzst|zipx?';
/** Also under an ending that is written, as in `.tar.gz`. */
const NOT_WRITTEN = new RegExp(`\\.(${OTHER_CODECS}|${ARCHIVES})($|${COMPRESSED.source})`, 'i');
const BLOCK_SIZE = 2 << 20;
/** For more than one block. It is twice as fast as zlib's usual 6, and text comes out 3% larger. */
const GZIP_LEVEL = 4;
const GZIP_BLOCK_SIZE = 1 << 20;
/** How far back a match of deflate may reach. */
const GZIP_WINDOW = 1 << 15;
/** With no name and no time. */
const GZIP_HEADER = '1f8b0800000000000003';
/** The last block of a stream, with nothing in it. */
const DEFLATE_END = '0300';
const MEMBERS_AT_ONCE = 32;

export function assertWritable(name: string): void {
  const ending = NOT_WRITTEN.exec(name)?.[0];
  if (!ending) return;
  throw new UsageError(
    `cannot write ${name}: twinsift writes no ${ending} files.\nEnd the name in .gz or .zst, or write a plain file.`,
  );
}

/** At least one block. They are copies, as the maker of a chunk may reuse it. */
export async function* blocksOf(chunks: Chunks, size = BLOCK_SIZE): AsyncGenerator<Buffer> {
  let block = Buffer.allocUnsafe(size);
  let filled = 0;
  for await (const chunk of chunks) {
    for (let rest = typeof chunk === 'string' ? Buffer.from(chunk) : chunk; rest.length > 0;) {
      if (filled === size) {
        yield block;
        block = Buffer.allocUnsafe(size);
        filled = 0;
      }
      const part = rest.subarray(0, size - filled);
      block.set(part, filled);
      filled += part.length;
      rest = rest.subarray(part.length);
    }
  }
  yield block.subarray(0, filled);
}

/** One member whose blocks are packed side by side, as pigz does it. Some readers would stop after the first of several. */
async function* gzipped(chunks: Chunks): AsyncGenerator<Uint8Array, void, void> {
  const [{ promisify }, { default: zlib }] = await Promise.all([import('node:util'), import('node:zlib')]);
  const rest = blocksOf(chunks, GZIP_BLOCK_SIZE);
  const first = (await rest.next()).value as Buffer;
  if (first.length < GZIP_BLOCK_SIZE) return yield await promisify(zlib.gzip)(first);
  async function* blocks(): AsyncGenerator<Buffer> {
    try {
      yield first;
      yield* rest;
    } finally {
      await rest.return(undefined);
    }
  }
  // Node has had crc32 since 20.15.
  if (!zlib.crc32) return yield* gzippedInTurn(blocks());
  const deflate = promisify(zlib.deflateRaw);
  const options = { level: GZIP_LEVEL, chunkSize: GZIP_BLOCK_SIZE, finishFlush: zlib.constants.Z_SYNC_FLUSH };
  let [crc, size] = [0, 0];
  let dictionary: Uint8Array | undefined;
  yield Buffer.from(GZIP_HEADER, 'hex');
  yield* compressedInOrder(blocks(), (block) => {
    const packed = deflate(block, { ...options, ...(dictionary && { dictionary }) });
    [crc, size, dictionary] = [zlib.crc32(block, crc), size + block.length, block.subarray(-GZIP_WINDOW)];
    return packed;
  });
  yield Buffer.concat([Buffer.from(DEFLATE_END, 'hex'), new Uint8Array(Uint32Array.of(crc, size).buffer)]);
}

async function* gzippedInTurn(chunks: Chunks): AsyncGenerator<Uint8Array, void> {
  const [{ pipeline, Readable }, { default: zlib }] = await Promise.all([import('node:stream'), import('node:zlib')]);
  const encoder = zlib.createGzip({ level: GZIP_LEVEL, chunkSize: 1 << 18 });
  // A failure on either side destroys the encoder, and so surfaces here.
  yield* pipeline(Readable.from(blocksOf(chunks), { highWaterMark: 1 }), encoder, () => {});
}

/** Each piece is a member of its own. Small ones are packed several at a time, on Node's threads. */
export async function* gzippedApart(pieces: Iterable<Iterable<Uint8Array>>): AsyncGenerator<Uint8Array> {
  const [{ promisify }, { default: zlib }] = await Promise.all([import('node:util'), import('node:zlib')]);
  const gzip = promisify(zlib.gzip);
  const packing: Promise<Buffer>[] = [];
  let isEmpty = true;
  for (const piece of pieces) {
    isEmpty = false;
    const chunks = piece[Symbol.iterator]();
    const [first, second] = [chunks.next(), chunks.next()];
    if (second.done) packing.push(gzip(first.value as Uint8Array));
    if (second.done && packing.length < MEMBERS_AT_ONCE) continue;
    yield Buffer.concat(await Promise.all(packing.splice(0)));
    if (second.done) continue;
    const whole = function* (): Generator<Uint8Array> {
      yield* [first.value as Uint8Array, second.value];
      yield* { [Symbol.iterator]: () => chunks };
    };
    yield* gzipped(whole());
  }
  yield isEmpty ? await gzip('') : Buffer.concat(await Promise.all(packing));
}

async function* zstdFrames(chunks: Chunks): AsyncGenerator<Uint8Array> {
  yield* compressedInOrder(blocksOf(chunks), await fastZstdCompressor());
}

export function compressedFor(name: string, chunks: Chunks): Chunks {
  if (GZIP.test(name)) return gzipped(chunks);
  return ZSTANDARD.test(name) ? zstdFrames(chunks) : chunks;
}
