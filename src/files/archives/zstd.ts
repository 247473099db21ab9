// The frames of Zstandard (RFC 8878, section 3.1). The kernel unpacks their blocks.

import { InputError } from '../../errors.js';
import { ZSTD_BLOCK } from '../../kernel/codes.js';
import { memoryForWindow, ZstdWindow } from '../../kernel/zstd-window.js';
import { ByteReader, type Bytes } from '../../runtime/bytes.js';
import { CHUNK_SIZE, type Gauge } from '../../runtime/unpacking.js';
import { byteSize } from '../../wording.js';
import { damaged } from './archive.js';

const MAGIC = 0xfd2fb528;
/** With any four low bits. */
const SKIPPABLE = 0x184d2a5;
/** As much as `zstd --long` may ask for. */
const MOST_WINDOW = 2 ** 31;

const enum Block {
  Raw,
  Repeated,
  Packed,
}

/** Its message says what is wrong with the bytes. */
class ZstdDamage extends Error {}

class FrameReader {
  at = 0;
  readonly #input: ByteReader;

  constructor(readonly bytes: Bytes) {
    this.#input = new ByteReader(bytes);
  }

  /** Returns where the bytes start. */
  pass(length: number): number {
    if (this.at + length > this.bytes.size) throw new ZstdDamage('unexpected end of file');
    return (this.at += length) - length;
  }

  readonly fill = (target: Uint8Array): void => this.#input.readInto(target, this.pass(target.length));

  number(length: number): number {
    return length && this.#input.read(this.pass(length), length).reduceRight((sum, byte) => sum * 256 + byte, 0);
  }

  /** Undefined for a frame that is skipped. */
  header(): { window: number; size: number | undefined; hasChecksum: boolean } | undefined {
    const magic = this.number(4);
    if (magic >>> 4 === SKIPPABLE) return void this.pass(this.number(4));
    const flags = magic === MAGIC ? this.number(1) : undefined;
    if (flags === undefined || flags & 8) throw new ZstdDamage('other data follows a frame');
    const isOneSegment = flags & 32;
    const scale = isOneSegment ? undefined : this.number(1);
    if (this.number([0, 1, 2, 4][flags & 3]) > 0)
      throw new InputError(`${this.bytes.name} was packed with a dictionary.\nUnpack it with zstd -d -D first.`);
    const sizeLength = [isOneSegment ? 1 : 0, 2, 4, 8][flags >> 6];
    const size = sizeLength > 0 ? this.number(sizeLength) + (sizeLength === 2 ? 256 : 0) : undefined;
    const stated = scale === undefined ? Infinity : 2 ** (7 + (scale >> 3)) * (8 + (scale & 7));
    const window = Math.min(stated, size ?? Infinity);
    if (window > MOST_WINDOW) throw new ZstdDamage(`a frame asks for a window of ${byteSize(window)}`);
    return { window, size, hasChecksum: (flags & 4) > 0 };
  }

  /** Returns the block's length, and whether it ends its frame. */
  addBlock(window: ZstdWindow): [length: number, isLast: boolean] {
    const header = this.number(3);
    const [isLast, kind, length]: [boolean, Block, number] = [(header & 1) > 0, (header >> 1) & 3, header >> 3];
    if (length > ZSTD_BLOCK || kind > Block.Packed) throw new ZstdDamage('a block header is wrong');
    if (kind === Block.Raw) return [window.addRaw(length, this.fill), isLast];
    if (kind === Block.Repeated) return [window.addRepeated(length, this.number(1)), isLast];
    try {
      return [window.addPacked(length, this.fill), isLast];
    } catch (error) {
      throw error instanceof WebAssembly.RuntimeError ? new ZstdDamage('a block is wrong') : error;
    }
  }

  close(): void {
    this.#input.close();
  }
}

/** Each chunk holds until the next is asked for. */
export function* zstdChunks(bytes: Bytes, gauge: Gauge = { read: 0, memory: 0 }): Generator<Uint8Array, void> {
  const [frames, window] = [new FrameReader(bytes), new ZstdWindow()];
  try {
    while (frames.at < bytes.size) {
      const header = frames.header();
      if (!header) continue;
      gauge.memory = Math.max(gauge.memory, memoryForWindow(header.window));
      window.startFrame(header.window, header.hasChecksum);
      let size = 0;
      for (let length, isLast = false; !isLast; size += length) {
        gauge.read = frames.at;
        if (window.isFull || window.waiting >= CHUNK_SIZE) yield window.take();
        [length, isLast] = frames.addBlock(window);
      }
      if (size !== (header.size ?? size)) throw new ZstdDamage('a frame has another size than stated');
      if (header.hasChecksum && (frames.number(4) | 0) !== window.checksum())
        throw new ZstdDamage('a checksum is wrong');
    }
    gauge.read = frames.at;
    yield window.take();
  } finally {
    frames.close();
    window.close();
  }
}

/** For a page or buffer whose length is known. */
export function decodeZstd(memory: Uint8Array, length: number): Uint8Array {
  const decoded = Buffer.allocUnsafeSlow(length);
  let filled = 0;
  for (const chunk of zstdChunks({ name: 'a page', size: memory.length, memory })) {
    if (filled + chunk.length > length) throw new ZstdDamage('it is longer than stated');
    decoded.set(chunk, filled);
    filled += chunk.length;
  }
  if (filled < length) throw new ZstdDamage('it is shorter than stated');
  return new Uint8Array(decoded.buffer, 0, length);
}

/** For a whole file. */
export function* unzstd(bytes: Bytes, gauge?: Gauge): Generator<Uint8Array, void> {
  try {
    yield* zstdChunks(bytes, gauge);
  } catch (error) {
    throw error instanceof ZstdDamage ? damaged(bytes.name, error.message) : error;
  }
}
