// Where bytes go: a file that appears whole or not at all, or a stream.

import {
  closeSync,
  createWriteStream,
  fchmodSync,
  lstatSync,
  openSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  accessSync,
  constants,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Writable } from 'node:stream';
import { errorCode, explained, UsageError } from '../errors.js';
import { temporaryName, writeFully } from '../runtime/scratch.js';
import { EarlySync, syncAndClose } from './durable.js';
import { STANDARD_STREAM } from './given.js';

export interface Sink {
  name: string;
  /** The width of the terminal, if it is one. */
  columns?: number | undefined;
  /** The folder in which committing changes a name, if any. */
  folder?: string;
  /** Resolves to false once nobody is reading any more. The chunk is free for reuse by then. */
  write(chunk: string | Uint8Array): Promise<boolean> | boolean;
  /** Does all that can fail for want of space. */
  finish(): Promise<void> | void;
  /** Makes what was written visible. */
  commit(): void;
  /** Takes back what was not committed. */
  discard(): void;
}

function streamSink(name: string, stream: Writable & { columns?: number; isTTY?: boolean }, owned: boolean): Sink {
  // Errors reach the callbacks below; without a listener they would also end the process.
  const ignore = (): void => {};
  stream.on('error', ignore);
  let open = true;
  return {
    name,
    columns: stream.isTTY ? stream.columns || 80 : undefined,
    write: (chunk) =>
      open &&
      new Promise((resolve, reject) => {
        stream.write(chunk, (error) => {
          if (error) open = false;
          if (!error || errorCode(error) === 'EPIPE' || errorCode(error) === 'ECONNRESET') resolve(open);
          else reject(explained(error, 'write', name));
        });
      }),
    finish: () => (owned && open ? new Promise((resolve) => stream.end(resolve)) : undefined),
    commit() {},
    discard() {
      if (owned) stream.destroy();
      else if (open) stream.off('error', ignore);
    },
  };
}

/** Writes beside the target under a hidden name, and renames at the end. */
function fileSink(name: string, target: string, mode: number | undefined): Sink {
  const temporary = join(dirname(target), `.${basename(target).slice(0, 50)}.${temporaryName()}.tmp`);
  let descriptor: number | undefined = openSync(temporary, 'wx', mode);
  if (mode !== undefined) fchmodSync(descriptor, mode);
  const early = new EarlySync(descriptor);
  const attempt = (action: () => void): true => {
    try {
      action();
      return true;
    } catch (error) {
      throw explained(error, 'write', name);
    }
  };
  const close = async (): Promise<void> => {
    const closing = descriptor!;
    descriptor = undefined;
    await syncAndClose(closing, early).catch((error: unknown) => Promise.reject(explained(error, 'write', name)));
  };
  let closed: Promise<void> | undefined;
  return {
    name,
    folder: dirname(target),
    write: (chunk) =>
      attempt(() => {
        writeFully(descriptor!, typeof chunk === 'string' ? Buffer.from(chunk) : chunk);
        early.wrote(chunk.length);
      }),
    finish: () => (closed ??= close()),
    commit: () => void attempt(() => renameSync(temporary, target)),
    discard() {
      if (descriptor !== undefined) closeSync(descriptor);
      descriptor = undefined;
      rmSync(temporary, { force: true });
    },
  };
}

export function assertNoTerminal({ columns }: Pick<Sink, 'name' | 'columns'>, format: string): void {
  if (columns) throw new UsageError(`a terminal cannot show ${format}.\nName a file, as in -o out.${format}.`);
}

export const isStandardOutput = (path: string): boolean => path === STANDARD_STREAM || path === '/dev/stdout';

export function openSink(path: string): Sink {
  if (isStandardOutput(path)) return streamSink('standard output', process.stdout, false);
  if (path === '/dev/stderr') return streamSink('standard error', process.stderr, false);
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    const isLink = !stats && lstatSync(path, { throwIfNoEntry: false });
    if (!stats) return fileSink(path, isLink ? resolve(dirname(path), readlinkSync(path)) : path, undefined);
    // A device or a pipe must be written to, never replaced. Opening a folder fails with the right message.
    if (!stats.isFile()) return streamSink(path, createWriteStream(path, { fd: openSync(path, 'w') }), true);
    accessSync(path, constants.W_OK);
    return fileSink(path, realpathSync(path), stats.mode & 0o777);
  } catch (error) {
    throw explained(error, 'write', path);
  }
}
