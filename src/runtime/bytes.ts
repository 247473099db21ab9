// Bytes that any thread can read at any offset.

import { closeSync, openSync, readSync } from 'node:fs';
import { explained, InputError } from '../errors.js';
import { copyBytes, firstAtLeast } from '../structures/arrays.js';
import { cursorAt, onlyPart, type Packing } from './unpacking.js';

/**
 * A file by its path, a stretch of a temporary file, shared memory, others end to end, or what is unpacked as it is
 * read. All can be posted to a worker.
 */
export type Bytes = { name: string; size: number } & (
  { path: string } | { descriptor: number; base: number } | { memory: Uint8Array } | { pieces: Bytes[] } | Packed
);

/** Its size is Infinity until a read has come to its end. */
export interface Packed {
  name: string;
  size: number;
  packing: Packing;
  held?: Held | undefined;
}

/** Stretches of packed bytes that are at hand, in order. Each lies at its place in the store. */
export interface Held {
  store: Bytes;
  starts: Float64Array;
  ends: Float64Array;
  places: Float64Array;
  /** Whether they are all the bytes. */
  isWhole?: boolean;
}

/** The index of the stretch that has this offset, or else of the next. */
export const stretchAt = ({ ends }: Held, offset: number): number => firstAtLeast(ends, offset + 1);

export function isHeld({ held }: Packed, start: number, end: number): boolean {
  if (!held) return false;
  for (let i = stretchAt(held, start); start < end && held.starts[i] <= start; i++) start = held.ends[i];
  return start >= end;
}

/** The size, or a guess at it. */
export const expectedSize = (bytes: Bytes): number =>
  'packing' in bytes && bytes.size === Infinity ? bytes.packing.expected : bytes.size;

export class ByteReader {
  #opened: number | undefined;
  #piece: ByteReader | undefined;

  constructor(readonly bytes: Bytes) {}

  /** Fills `target`, which must not reach past the end. */
  readInto(target: Uint8Array, offset: number): void {
    const { bytes } = this;
    if ('memory' in bytes) {
      copyBytes(target, bytes.memory.subarray(offset, offset + target.length));
      return;
    }
    if ('pieces' in bytes) return this.#readPieces(bytes.pieces, target, offset);
    if ('packing' in bytes) return this.#readPacked(bytes, target, offset);
    try {
      const descriptor = 'path' in bytes ? (this.#opened ??= openSync(bytes.path, 'r')) : bytes.descriptor;
      const start = ('base' in bytes ? bytes.base : 0) + offset;
      for (let done = 0; done < target.length;) {
        const length = readSync(descriptor, target, done, target.length - done, start + done);
        if (length === 0) throw changedWhileRead(bytes.name);
        done += length;
      }
    } catch (error) {
      throw explained(error, 'read', bytes.name);
    }
  }

  #readPieces(pieces: Bytes[], target: Uint8Array, offset: number): void {
    for (let i = 0; target.length > 0; offset = Math.max(offset - pieces[i++].size, 0)) {
      const length = pieces[i].size - offset;
      if (length <= 0) continue;
      if (this.#piece?.bytes !== pieces[i]) this.close();
      (this.#piece ??= new ByteReader(pieces[i])).readInto(target.subarray(0, length), offset);
      target = target.subarray(length);
    }
  }

  #readPacked({ name, packing, held }: Packed, target: Uint8Array, offset: number): void {
    for (let length; target.length > 0; target = target.subarray(length), offset += length) {
      const i = held ? stretchAt(held, offset) : 0;
      if (held && held.starts[i] <= offset) {
        length = Math.min(held.ends[i] - offset, target.length);
        if (this.#piece?.bytes !== held.store) this.#piece = new ByteReader(held.store);
        this.#piece.readInto(target.subarray(0, length), held.places[i] + offset - held.starts[i]);
        continue;
      }
      const { starts } = packing;
      const part = starts ? firstAtLeast(starts, offset + 1) - 1 : 0;
      const at = offset - (starts?.[part] ?? 0);
      length = Math.min((starts?.[part + 1] ?? Infinity) - offset, target.length);
      const cursor = cursorAt(starts ? onlyPart(packing, part) : packing, at);
      cursor.reach(at, at + length);
      if (cursor.end < at + length) throw changedWhileRead(name);
      cursor.readInto(target.subarray(0, length), at);
    }
  }

  /** How many of these bytes there are. */
  available(offset: number, length: number): number {
    const { bytes } = this;
    if ('packing' in bytes && bytes.size === Infinity && !isHeld(bytes, offset, offset + length)) {
      const cursor = cursorAt(bytes.packing, offset);
      cursor.reach(offset, offset + length);
      if (cursor.hasEnded) bytes.size = cursor.end;
    }
    return Math.max(Math.min(length, bytes.size - offset), 0);
  }

  /** Up to `length` bytes, fewer at the end. */
  read(offset: number, length: number): Buffer {
    const target = Buffer.allocUnsafe(this.available(offset, length));
    this.readInto(target, offset);
    return target;
  }

  close(): void {
    if (this.#opened !== undefined) closeSync(this.#opened);
    this.#piece?.close();
    this.#opened = this.#piece = undefined;
  }
}

export function concatenated(name: string, pieces: Bytes[]): Bytes {
  return { name, size: pieces.reduce((sum, { size }) => sum + size, 0), pieces };
}

export function changedWhileRead(name: string): InputError {
  return new InputError(`${name} changed while it was being read.\nWait until it is complete, and run again.`);
}

export function readBytes(bytes: Bytes, offset: number, length: number): Buffer {
  const reader = new ByteReader(bytes);
  try {
    return reader.read(offset, length);
  } finally {
    reader.close();
  }
}

/** What detection looks at. */
export function readHead(bytes: Bytes): Buffer {
  return readBytes(bytes, 0, 1 << 16);
}

const CHUNK_SIZE = 1 << 20;

export function* chunksOf(bytes: Bytes, start = 0, end = bytes.size): Generator<Buffer> {
  const reader = new ByteReader(bytes);
  try {
    for (let at = start; at < Math.min(end, bytes.size); at += CHUNK_SIZE) {
      const chunk = reader.read(at, Math.min(CHUNK_SIZE, end - at));
      if (chunk.length > 0) yield chunk;
    }
  } finally {
    reader.close();
  }
}

/** Reads packed bytes from `offset` to their end, which settles their size and checks their sums. */
export function* readToEnd(bytes: Bytes, offset = 0): Generator<number> {
  const reader = new ByteReader(bytes);
  for (; bytes.size === Infinity; offset += CHUNK_SIZE) yield reader.available(offset, CHUNK_SIZE);
}

export const LF = 0x0a;
export const CR = 0x0d;

/** The line, from 1, on which each of the ascending offsets lies. LF, CRLF and CR each end one. */
export function linesAt(bytes: Bytes, offsets: readonly number[]): number[] {
  let line = 1;
  let done = 0;
  let previous = 0;
  return offsets.map((offset) => {
    for (const chunk of chunksOf(bytes, done, offset)) {
      for (let at = chunk.indexOf(CR); at >= 0; at = chunk.indexOf(CR, at + 1)) line++;
      for (let at = chunk.indexOf(LF); at >= 0; at = chunk.indexOf(LF, at + 1)) {
        if ((at > 0 ? chunk[at - 1] : previous) !== CR) line++;
      }
      previous = chunk[chunk.length - 1];
    }
    done = offset;
    return line;
  });
}
