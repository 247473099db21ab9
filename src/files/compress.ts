// Compresses what goes to a file whose name asks for it.

import { UsageError } from '../errors.js';

export type Chunks = AsyncIterable<string | Uint8Array> | Iterable<string | Uint8Array>;

/** The endings that are written. */
export const COMPRESSED = /\.(gz|zst)$/i;
const NOT_WRITTEN = /\.(bz2|zip|7z|xz|rar|lz4|tgz|tar(\.\w+)?)$/i;
const BLOCK_SIZE = 4 << 20;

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

async function* gzipped(chunks: Chunks): AsyncGenerator<Uint8Array> {
  const [{ pipeline, Readable }, { default: zlib }] = await Promise.all([import('node:stream'), import('node:zlib')]);
  const encoder = zlib.createGzip({ chunkSize: 1 << 18 });
  // A failure on either side destroys the encoder, and so surfaces here.
  yield* pipeline(Readable.from(blocksOf(chunks), { highWaterMark: 1 }), encoder, () => {});
}

interface ZstdHeap {
  heapView?: (data: unknown) => Uint8Array;
  heapToUint8Array: (data: unknown) => Uint8Array;
}

/** The library spreads its output into an array of numbers, which takes longer than compressing does. */
function copyOutputInBulk(zstd: object): void {
  const heap = (zstd as { _mainModule?: ZstdHeap })._mainModule;
  const view = heap?.heapView?.bind(heap);
  if (heap && view) heap.heapToUint8Array = (data) => view(data).slice();
}

/** A frame for each block: the library has one streaming state, which two outputs at once would share. */
async function* zstdFrames(chunks: Chunks): AsyncGenerator<Uint8Array> {
  const { Zstd } = await import('@hpcc-js/wasm-zstd');
  const zstd = await Zstd.load();
  copyOutputInBulk(zstd);
  for await (const block of blocksOf(chunks)) yield zstd.compress(block);
}

export function compressedFor(name: string, chunks: Chunks): Chunks {
  if (/\.gz$/i.test(name)) return gzipped(chunks);
  return /\.zst$/i.test(name) ? zstdFrames(chunks) : chunks;
}
