// Unpacks the blocks of Zstandard frames into a window that slides.
//
// In the kernel: a packed block, and then the window with room to grow.

import { CodecInstance, PADDING } from './codecs.js';
import { ZSTD_BLOCK } from './codes.js';

/** The window moves back to the start each time that it has grown by its own size, within these bounds. */
const GROWTH = { least: 1 << 20, most: 1 << 30 };

export function memoryForWindow(size: number): number {
  return size + Math.min(Math.max(size, GROWTH.least), GROWTH.most);
}

export class ZstdWindow {
  readonly #kernel = CodecInstance.borrow();
  readonly #start = this.#kernel.start + ZSTD_BLOCK + PADDING;
  #size = 0;
  #limit = this.#start;
  /** Where the frame starts, as far as it is still here, and where the bytes end that were hashed, taken and written. */
  #history = this.#start;
  #hashed: number | undefined;
  #taken = this.#start;
  #end = this.#start;

  /** How many bytes wait to be taken. */
  get waiting(): number {
    return this.#end - this.#taken;
  }

  /** Whether they have to be taken before the next block. */
  get isFull(): boolean {
    return this.#end + ZSTD_BLOCK > this.#limit;
  }

  startFrame(size: number, hasChecksum: boolean): void {
    const kernel = this.#kernel;
    this.#size = size;
    kernel.reserve((this.#limit = Math.max(this.#limit, this.#start + memoryForWindow(size))));
    this.#history = this.#end;
    this.#hashed = hasChecksum ? this.#end : undefined;
    kernel.call.startFrame();
    kernel.call.startHash();
  }

  /** These three add a block, which `fill` reads, and return its length. */
  addRaw(length: number, fill: (target: Uint8Array) => void): number {
    this.#slide();
    fill(this.#kernel.bytes.subarray(this.#end, this.#end + length));
    return this.#endBlock(this.#end + length);
  }

  addRepeated(length: number, byte: number): number {
    return this.addRaw(length, (target) => target.fill(byte));
  }

  /** Throws a `WebAssembly.RuntimeError` if the block is damaged. */
  addPacked(length: number, fill: (target: Uint8Array) => void): number {
    const { call, start, bytes } = this.#kernel;
    this.#slide();
    fill(bytes.subarray(start, start + length));
    return this.#endBlock(call.decodeBlock(start, start + length, this.#history, this.#end) >>> 0);
  }

  checksum(): number {
    return this.#kernel.call.lowHash(this.#hashed!, this.#end);
  }

  /** A view that holds until the next call. */
  take(): Uint8Array {
    return this.#kernel.bytes.subarray(this.#taken, (this.#taken = this.#end));
  }

  close(): void {
    this.#kernel.giveBack();
  }

  #endBlock(end: number): number {
    if (this.#hashed !== undefined) this.#hashed = this.#kernel.call.hashStripes(this.#hashed, end) >>> 0;
    const length = end - this.#end;
    this.#end = end;
    return length;
  }

  #slide(): void {
    if (!this.isFull) return;
    const from = Math.min(Math.max(this.#history, this.#end - this.#size), this.#hashed ?? Infinity);
    this.#kernel.bytes.copyWithin(this.#start, from, this.#end);
    if (this.#hashed !== undefined) this.#hashed -= from - this.#start;
    this.#taken = this.#end -= from - this.#start;
    this.#history = this.#start;
  }
}
