// The files that one job writes. They are opened before the work starts, and appear together when it is done.

import { fstatSync, mkdirSync, readdirSync, realpathSync, rmdirSync, statSync, type BigIntStats } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { explained, UsageError } from '../errors.js';
import type { Monitor } from '../runtime/monitor.js';
import { assertWritable, type Chunks } from './compress.js';
import { syncFolder } from './durable.js';
import { STANDARD_STREAM } from './given.js';
import { isStandardOutput, openSink, type Sink } from './sink.js';

/** A disk syncs many files at once in little more time than one. */
const MOST_SYNCING = 32;

/** The same for two names of one regular file, be it there yet or not. Undefined for devices and pipes. */
function identity(path: string, standardStream: number): string | undefined {
  const ofFile = (stats: BigIntStats): string | undefined => (stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined);
  try {
    if (path === STANDARD_STREAM) return ofFile(fstatSync(standardStream, { bigint: true }));
    const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
    return stats ? ofFile(stats) : join(realpathSync(dirname(path)), basename(path));
  } catch {
    // Its folder is yet to be made, or opening it will say what is wrong.
    return path === STANDARD_STREAM ? undefined : resolve(path);
  }
}

export class Outputs {
  readonly #sinks: Sink[] = [];
  readonly #folders: string[] = [];
  readonly #syncing: Promise<void>[] = [];
  /** What each file is used for. */
  readonly #uses = new Map<string, string>();

  constructor(readonly monitor: Monitor) {}

  /** Refuses to write to any of these. */
  protect(inputs: readonly string[]): void {
    for (const path of inputs)
      this.#claim(identity(path, 0), path === STANDARD_STREAM ? 'the file on standard input' : path, 'an input');
  }

  /** `content` is what messages call the output, such as "the results". */
  open(path: string, content: string): Sink {
    assertWritable(path);
    this.reserve(path, content);
    return this.#openReserved(path);
  }

  openIfNamed(path: string | undefined, content: string): Sink | undefined {
    return path === undefined ? undefined : this.open(path, content);
  }

  /** Makes sure that nothing else goes by this path. */
  reserve(path: string, content: string): void {
    const use = `the place for ${content}`;
    if (isStandardOutput(path)) this.#claim(identity(STANDARD_STREAM, 1) ?? STANDARD_STREAM, 'standard output', use);
    else this.#claim(identity(path, 1), path, use);
  }

  /** Writes one of many files, which cannot all be open at once. Resolves to its size. */
  async writeReserved(path: string, chunks: Chunks): Promise<number> {
    this.makeFolder(dirname(path));
    const sink = this.#openReserved(path);
    let size = 0;
    async function* counted(): AsyncGenerator<string | Uint8Array> {
      for await (const chunk of chunks) {
        size += Buffer.byteLength(chunk);
        yield chunk;
      }
    }
    await this.write(sink, counted());
    const synced = Promise.resolve(sink.finish());
    // Its failure is thrown when it is awaited, below or in `commit`.
    synced.catch(() => {});
    if (this.#syncing.push(synced) > MOST_SYNCING) await this.#syncing.shift();
    return size;
  }

  /** It goes again if the job fails. */
  makeFolder(path: string): void {
    const missing: string[] = [];
    try {
      for (let folder = resolve(path); !statSync(folder, { throwIfNoEntry: false }); folder = dirname(folder))
        missing.unshift(folder);
      mkdirSync(path, { recursive: true });
    } catch (error) {
      throw explained(error, 'write', path);
    }
    this.#folders.push(...missing);
  }

  #openReserved(path: string): Sink {
    const sink = openSink(path);
    this.#sinks.push(sink);
    return sink;
  }

  #claim(file: string | undefined, name: string, use: string): void {
    if (file === undefined) return;
    const other = this.#uses.get(file) ?? use;
    if (other !== use) {
      throw new UsageError(`${name} is both ${other} and ${use}.\nWrite to another file, so that nothing is lost.`);
    }
    this.#uses.set(file, use);
  }

  /** Resolves to false if the reader went away before the end. */
  async write(sink: Sink, chunks: Chunks): Promise<boolean> {
    for await (const chunk of chunks) {
      if (chunk.length > 0 && !(await this.monitor.unlessStopped(Promise.resolve(sink.write(chunk))))) return false;
      await this.monitor.yieldToEventLoop();
    }
    return true;
  }

  async commit(): Promise<void> {
    for (const synced of this.#syncing.splice(0)) await synced;
    for (const sink of this.#sinks) await sink.finish();
    this.monitor.signal?.throwIfAborted();
    for (const sink of this.#sinks) sink.commit();
    const parents = this.#folders.splice(0).map((folder) => dirname(folder));
    for (const folder of new Set([...this.#sinks.flatMap((sink) => sink.folder ?? []), ...parents]))
      await syncFolder(folder).catch((error: unknown) => Promise.reject(explained(error, 'write', folder)));
  }

  close(): void {
    for (const sink of this.#sinks.splice(0)) sink.discard();
    for (const folder of this.#folders.splice(0).reverse()) if (readdirSync(folder).length === 0) rmdirSync(folder);
  }
}
