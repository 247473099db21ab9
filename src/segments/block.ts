// Records laid end to end, and compressed a few at a time.
//
// A block has four u32 for each record: its position, and where its id, its columns and its texts end. Then come those.
// Packed, it is the u32 number of its records, its u32 size, a byte for its codec, and its compressed bytes.

import zlib from 'node:zlib';
import { decodeZstd } from '../files/archives/zstd.js';
import { nativeZstd } from '../files/native-codecs.js';
import type { Texts } from './texts.js';

export interface Entry {
  position: number;
  id: string;
  /** The kept ones, as a JSON object. */
  columns: string;
  texts: Texts;
}

export interface PackedBlock {
  /** The position of its first record. */
  first: number;
  count: number;
  bytes: Uint8Array;
}

/** A larger block packs a little better, and costs more to read for one record. */
const BLOCK_SIZE = 1 << 14;
const HEAD = 16;
const PACKED_HEAD = 9;

/** Zstandard is three times as fast, but its encoder is optional. Both can always be read. */
const enum Codec {
  Deflate,
  Zstd,
}
/** Loading that encoder takes longer than deflating a small write does. */
const FEWEST_FOR_ZSTD = 4 * BLOCK_SIZE;
let encoder: { encodeSync(input: Buffer): Buffer } | undefined;

export const sizeOf = ({ id, columns, texts }: Entry): number => HEAD + id.length + columns.length + texts.length;

export class Block {
  readonly #bytes: Buffer;

  constructor(
    readonly count: number,
    { buffer, byteOffset, byteLength }: Uint8Array,
  ) {
    this.#bytes = Buffer.from(buffer, byteOffset, byteLength);
  }

  get size(): number {
    return this.#bytes.length;
  }

  positionAt(index: number): number {
    return this.#bytes.readUInt32LE(HEAD * index);
  }

  at(index: number): Entry {
    const bytes = this.#bytes;
    const head = HEAD * index;
    const start = index > 0 ? bytes.readUInt32LE(head - 4) : HEAD * this.count;
    const [idEnd, columnsEnd] = [bytes.readUInt32LE(head + 4), bytes.readUInt32LE(head + 8)];
    return {
      position: this.positionAt(index),
      id: bytes.toString('utf8', start, idEnd),
      columns: bytes.toString('utf8', idEnd, columnsEnd),
      texts: bytes.subarray(columnsEnd, bytes.readUInt32LE(head + 12)),
    };
  }

  find(position: number): Entry | undefined {
    for (let index = 0; index < this.count; index++) if (this.positionAt(index) === position) return this.at(index);
    return undefined;
  }

  entries(): Entry[] {
    return Array.from({ length: this.count }, (_, index) => this.at(index));
  }
}

/** For a short text, a loop is faster than a call into Node. Returns where it ends. */
function write(bytes: Buffer, text: string, at: number): number {
  for (let i = 0; i < text.length; i++) {
    if (text.charCodeAt(i) > 127 || i > 32) return at + bytes.write(text, at);
    bytes[at + i] = text.charCodeAt(i);
  }
  return at + text.length;
}

/** It goes into `room` if that is sure to be enough. */
export function layOut(entries: readonly Entry[], room?: Buffer): Buffer {
  const most = entries.reduce((sum, entry) => sum + sizeOf(entry) + 2 * (entry.id.length + entry.columns.length), 0);
  const bytes = room && room.length >= most ? room : Buffer.allocUnsafeSlow(most);
  let end = HEAD * entries.length;
  entries.forEach(({ position, id, columns, texts }, index) => {
    bytes.writeUInt32LE(position, HEAD * index);
    bytes.writeUInt32LE((end = write(bytes, id, end)), HEAD * index + 4);
    bytes.writeUInt32LE((end = write(bytes, columns, end)), HEAD * index + 8);
    bytes.set(texts, end);
    bytes.writeUInt32LE((end += texts.length), HEAD * index + 12);
  });
  return bytes.subarray(0, end);
}

let blockRoom: Buffer | undefined;
let packedSoFar = 0;

function pack(entries: readonly Entry[]): PackedBlock {
  const plain = layOut(entries, (blockRoom ??= Buffer.allocUnsafeSlow(3 * BLOCK_SIZE)));
  const zstd = !encoder && (packedSoFar += plain.length) >= FEWEST_FOR_ZSTD && nativeZstd();
  if (zstd) encoder = new zstd.Encoder(1);
  const packed = encoder?.encodeSync(plain) ?? zlib.deflateRawSync(plain, { level: 1 });
  const bytes = Buffer.allocUnsafeSlow(PACKED_HEAD + packed.length);
  bytes.writeUInt32LE(entries.length, 0);
  bytes.writeUInt32LE(plain.length, 4);
  bytes[8] = encoder ? Codec.Zstd : Codec.Deflate;
  bytes.set(packed, PACKED_HEAD);
  return { first: entries[0].position, count: entries.length, bytes };
}

/** The entries are in order of position. */
export function packBlocks(entries: readonly Entry[]): PackedBlock[] {
  const blocks: PackedBlock[] = [];
  for (let first = 0, end = 0; first < entries.length; first = end) {
    let size = sizeOf(entries[end++]);
    while (end < entries.length && (size += sizeOf(entries[end])) <= BLOCK_SIZE) end++;
    blocks.push(pack(entries.slice(first, end)));
  }
  return blocks;
}

export const countIn = (packed: Buffer): number => packed.readUInt32LE(0);

export function unpackBlock(packed: Buffer): Block {
  const [size, codec, rest]: [number, Codec, Buffer] = [
    packed.readUInt32LE(4),
    packed[8],
    packed.subarray(PACKED_HEAD),
  ];
  // With room to spare, zlib needs no second chunk to see that it is done.
  const plain = codec === Codec.Zstd ? decodeZstd(rest, size) : zlib.inflateRawSync(rest, { chunkSize: size + 64 });
  return new Block(countIn(packed), plain);
}
