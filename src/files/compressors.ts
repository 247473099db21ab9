// Compresses blocks on Node's own threads, which are not those of the pool.

import { ownsProcess } from '../runtime/garbage.js';
import { nativeZstd } from './native-codecs.js';

export type Compress = (block: Uint8Array) => Promise<Uint8Array>;

const ZSTD_LEVEL = 3;

/** Node starts four at their first use, unless it is told otherwise by then. One more waits for the disk. */
export function allowCompressingOn(threads: number): void {
  if (ownsProcess()) process.env.UV_THREADPOOL_SIZE ??= String(threads + 1);
}

/** Keeps those threads busy, and yields their results in order. */
export async function* compressedInOrder(
  blocks: AsyncIterable<Uint8Array>,
  compress: Compress,
): AsyncGenerator<Uint8Array> {
  const atOnce = Number(process.env.UV_THREADPOOL_SIZE) || 4;
  const running: Promise<Uint8Array>[] = [];
  for await (const block of blocks) {
    if (running.push(awaitedLater(compress(block))) > atOnce) yield await running.shift()!;
  }
  for (const packed of running) yield await packed;
}

/** Its failure is thrown when its turn comes, if the reader gets that far. */
export function awaitedLater<Value>(promise: Promise<Value>): Promise<Value> {
  promise.catch(() => {});
  return promise;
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

/** On the calling thread. It makes a frame of each block: the library has one streaming state, which two outputs at once would share. */
export async function zstdCompressor(): Promise<(block: Uint8Array) => Uint8Array> {
  const { Zstd } = await import('@hpcc-js/wasm-zstd');
  const zstd = await Zstd.load();
  copyOutputInBulk(zstd);
  return (block) => zstd.compress(block);
}

/** The same on other threads and several times as fast, where the prebuilt codec is there. */
export async function fastZstdCompressor(): Promise<Compress> {
  const native = nativeZstd();
  if (native) {
    const encoder = new native.Encoder(ZSTD_LEVEL);
    return (block) => encoder.encode(Buffer.from(block.buffer, block.byteOffset, block.length));
  }
  const compress = await zstdCompressor();
  return (block) => Promise.resolve(compress(block));
}
