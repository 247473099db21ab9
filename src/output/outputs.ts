// The files that one job writes. They are opened before the work starts, and appear together when it is done.

import { fstatSync, realpathSync, statSync, type BigIntStats } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { UsageError } from '../errors.js';
import { STANDARD_STREAM } from '../input/given.js';
import type { Monitor } from '../monitor.js';
import { isStandardOutput, openSink, type Sink } from './sink.js';

/** The same for two names of one regular file, be it there yet or not. Undefined for devices and pipes. */
function identity(path: string, standardStream: number): string | undefined {
  const ofFile = (stats: BigIntStats): string | undefined => (stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined);
  try {
    if (path === STANDARD_STREAM) return ofFile(fstatSync(standardStream, { bigint: true }));
    const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
    return stats ? ofFile(stats) : join(realpathSync(dirname(path)), basename(path));
  } catch {
    // Opening the path will say what is wrong with it.
    return undefined;
  }
}

export class Outputs {
  readonly #sinks: Sink[] = [];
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
    const use = `the place for ${content}`;
    if (isStandardOutput(path)) this.#claim(identity(STANDARD_STREAM, 1) ?? STANDARD_STREAM, 'standard output', use);
    else this.#claim(identity(path, 1), path, use);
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
  async pour(sink: Sink, chunks: AsyncIterable<string | Uint8Array> | Iterable<string | Uint8Array>): Promise<boolean> {
    for await (const chunk of chunks) {
      if (chunk.length > 0 && !(await this.monitor.unlessStopped(Promise.resolve(sink.write(chunk))))) return false;
      await this.monitor.breathe();
    }
    return true;
  }

  async commit(): Promise<void> {
    for (const sink of this.#sinks) await sink.finish();
    this.monitor.signal?.throwIfAborted();
    for (const sink of this.#sinks) sink.commit();
  }

  close(): void {
    for (const sink of this.#sinks.splice(0)) sink.discard();
  }
}
