// Bytes that any thread can read at any offset.

import { closeSync, openSync, readSync } from 'node:fs';
import { explained, InputError } from '../errors.js';

/** A file by its path, a stretch of a temporary file, shared memory, or others end to end. All can be posted to a worker. */
export type Bytes = { name: string; size: number } & (
  { path: string } | { descriptor: number; base: number } | { memory: Uint8Array } | { pieces: Bytes[] }
);

export class ByteReader {
  #opened: number | undefined;
  #piece: ByteReader | undefined;

  constructor(readonly bytes: Bytes) {}

  /** Fills `target`, which must not reach past the end. */
  readInto(target: Uint8Array, offset: number): void {
    const { bytes } = this;
    if ('memory' in bytes) {
      target.set(bytes.memory.subarray(offset, offset + target.length));
      return;
    }
    if ('pieces' in bytes) return this.#readPieces(bytes.pieces, target, offset);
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

  /** Up to `length` bytes, fewer at the end. */
  read(offset: number, length: number): Buffer {
    const target = Buffer.allocUnsafe(Math.max(Math.min(length, this.bytes.size - offset), 0));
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
    for (let at = start; at < end; at += CHUNK_SIZE) yield reader.read(at, Math.min(CHUNK_SIZE, end - at));
  } finally {
    reader.close();
  }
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
