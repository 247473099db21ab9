// Temporary storage for what cannot be read twice. Files lose their name as soon as they are open, so that
// nobody else can reach them and no kind of exit leaves them behind.

import { closeSync, openSync, statfsSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { explained } from '../errors.js';
import { sharedArray } from '../structures/arrays.js';
import type { Bytes } from './bytes.js';
import type { Spool } from './spool.js';
import { closeCursors, newId } from './unpacking.js';

export const MEMORY_ALLOWANCE = 16 << 20;

/** In the name of every temporary file of this process. */
export const TEMPORARY_MARK = `twinsift-${process.pid}-`;

export function temporaryName(): string {
  return `${TEMPORARY_MARK}${Math.random().toString(36).slice(2, 10)}`;
}

export function writeFully(descriptor: number, chunk: Uint8Array): void {
  for (let done = 0; done < chunk.length;) done += writeSync(descriptor, chunk, done);
}

export function explainedScratch(error: unknown, folder: string): unknown {
  return explained(error, 'write', `a temporary file in ${folder} (--temp-dir)`);
}

interface TemporaryFile {
  descriptor: number;
  /** Where it ends. */
  base: number;
}

export class Scratch {
  /** What packed bytes know their job by. */
  readonly job = newId();
  readonly folder: string;
  readonly #descriptors: number[] = [];
  /** Streams follow each other in one file, so that many shards do not use up the descriptors. */
  readonly #idle: TemporaryFile[] = [];
  #inMemory = 0;
  #spoolFile: number | undefined;

  /** `allowance` is how much it keeps in memory before it takes to files. */
  constructor(
    folder: string | undefined,
    readonly allowance = MEMORY_ALLOWANCE,
  ) {
    this.folder = folder ?? tmpdir();
  }

  /** Stores a stream. `name` is what messages call it. */
  async store(name: string, chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): Promise<Bytes> {
    const writer = this.#writer(name);
    for await (const chunk of chunks) writer.write(chunk);
    return writer.end();
  }

  keep(name: string, content: Uint8Array): Bytes {
    const writer = this.#writer(name);
    writer.write(content);
    return writer.end();
  }

  /** An empty file that any thread may write to, at offsets that they agree on. */
  openShared(): number {
    try {
      return this.#open().descriptor;
    } catch (error) {
      throw explainedScratch(error, this.folder);
    }
  }

  /** How many more bytes its folder takes, or 0 if that cannot be told. */
  get room(): number {
    try {
      const { bavail, bsize } = statfsSync(this.folder);
      return bavail * bsize;
    } catch {
      return 0;
    }
  }

  /** Pages that are never written take no memory. */
  spoolInMemory(size: number): Spool {
    return { id: newId(), size, offered: sharedArray(BigInt64Array, 1), memory: sharedArray(Uint8Array, size) };
  }

  /** One that is `reused` overwrites the last of its kind. */
  spoolInFile(size: number, reused = false): Spool {
    const descriptor = reused ? (this.#spoolFile ??= this.openShared()) : this.openShared();
    return { id: newId(), size, offered: sharedArray(BigInt64Array, 1), descriptor };
  }

  #writer(name: string): { write(chunk: Uint8Array): void; end(): Bytes } {
    const held: Uint8Array[] = [];
    let file: TemporaryFile | undefined;
    let size = 0;
    return {
      write: (chunk) => {
        held.push(chunk);
        size += chunk.length;
        if (!file && this.#inMemory + size <= this.allowance) return;
        try {
          file ??= this.#idle.pop() ?? this.#open();
          for (const piece of held.splice(0)) writeFully(file.descriptor, piece);
        } catch (error) {
          throw explainedScratch(error, this.folder);
        }
      },
      end: () => {
        if (file) {
          this.#idle.push({ ...file, base: file.base + size });
          return { name, size, ...file };
        }
        const memory = new Uint8Array(new SharedArrayBuffer(size));
        held.reduce((offset, chunk) => (memory.set(chunk, offset), offset + chunk.length), 0);
        this.#inMemory += size;
        return { name, size, memory };
      },
    };
  }

  #open(): TemporaryFile {
    const path = join(this.folder, temporaryName());
    const descriptor = openSync(path, 'wx+', 0o600);
    this.#descriptors.push(descriptor);
    unlinkSync(path);
    return { descriptor, base: 0 };
  }

  close(): void {
    closeCursors(this.job);
    for (const descriptor of this.#descriptors.splice(0)) closeSync(descriptor);
  }
}

export function storeOf({ size, memory, descriptor }: Spool): Bytes {
  const name = 'a temporary file';
  return memory ? { name, size, memory } : { name, size, descriptor: descriptor!, base: 0 };
}
