// Compresses blocks on Node's own threads, which are not those of the pool.

import type { Zstd } from '@hpcc-js/wasm-zstd';
import { ZSTD_BLOCK } from '../kernel/codes.js';
import { ownsProcess } from '../runtime/garbage.js';
import { nativeZstd } from './native-codecs.js';

export type Compress = (block: Uint8Array) => Promise<Uint8Array>;

/** The default of `zstd`, and of most programs that write it. */
export const ZSTD_LEVEL = 3;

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

async function loadZstd(): Promise<Zstd> {
  const zstd = await (await import('@hpcc-js/wasm-zstd')).Zstd.load();
  copyOutputInBulk(zstd);
  return zstd;
}

/** On the calling thread. Each block becomes a frame that states its size. */
export async function zstdCompressor(): Promise<(block: Uint8Array) => Uint8Array> {
  const zstd = await loadZstd();
  return (block) => zstd.compress(block);
}

/** Of a frame with no stated size, and of a block. */
const [FRAME_HEADER, BLOCK_HEADER] = [6, 3];
const REPEATED_BLOCK = 1;

/** The bytes that the prebuilt encoder makes, so that a file is the same on any system and on Spark. */
function asStream(zstd: Zstd, level: number, block: Uint8Array): Uint8Array {
  zstd.reset();
  zstd.setCompressionLevel(level);
  const frame = Buffer.concat([...(block.length > 0 ? [zstd.compressChunk(block)] : []), zstd.compressEnd()]);
  if (block.length % ZSTD_BLOCK === 0) return frame;
  // This library flushes the rest, and then ends the frame with an empty block. The other ends it with the rest.
  const end = frame.length - BLOCK_HEADER;
  let last = FRAME_HEADER;
  for (let at = last; at < end;) {
    const header = frame.readUIntLE((last = at), BLOCK_HEADER);
    at += BLOCK_HEADER + (((header >> 1) & 3) === REPEATED_BLOCK ? 1 : header >> 3);
  }
  frame[last] |= 1;
  return frame.subarray(0, end);
}

/** Each block becomes a frame: on other threads and several times as fast, where the prebuilt encoder is there. */
export async function fastZstdCompressor(level = ZSTD_LEVEL): Promise<Compress> {
  const native = nativeZstd();
  if (native) {
    const encoder = new native.Encoder(level);
    return (block) => encoder.encode(Buffer.from(block.buffer, block.byteOffset, block.length));
  }
  const zstd = await loadZstd();
  return (block) => Promise.resolve(asStream(zstd, level, block));
}
