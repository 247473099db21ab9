// Gives 7-Zip's thread a command, and streams what it prints.

import { on } from 'node:events';
import { Worker } from 'node:worker_threads';
import { builtPath } from '../../assets.js';
import { InputError } from '../../errors.js';
import type { Bytes } from '../../runtime/bytes.js';
import type { Monitor } from '../../runtime/monitor.js';
import { damaged, encrypted } from './archive.js';

export interface Command {
  bytes: Bytes;
  words: string[];
  /** The lines of the file /names. */
  names: string[];
  /** Shared: how many chunks are sent and not yet taken. */
  unread: Int32Array;
}

/** The last message of a run. All before it are chunks. */
export interface Reply {
  failed: boolean;
  complaints: string[];
}

/** How long a thread waits for the next file, in milliseconds. Starting one takes longer than a small shard does. */
const LINGER = 500;
let idle: { worker: Worker; timer: NodeJS.Timeout } | undefined;

function takeWorker(): Worker {
  if (!idle) return new Worker(builtPath('seven-zip.cjs'), { execArgv: [] });
  const { worker, timer } = idle;
  idle = undefined;
  clearTimeout(timer);
  worker.ref();
  return worker;
}

function release(worker: Worker): void {
  if (idle) return void worker.terminate();
  worker.unref();
  idle = { worker, timer: setTimeout(() => void takeWorker().terminate(), LINGER).unref() };
}

function failure(name: string, complaints: readonly string[]): InputError {
  const said = complaints.join('\n');
  if (/password|encrypted/i.test(said)) return encrypted(name);
  if (/allocate/i.test(said)) {
    return new InputError(
      `${name} needs a window of more than 1 GB to unpack.\n` +
        'Pipe it in from its own tool, as in: zstd -dc --long=31 FILE | twinsift pairs -',
    );
  }
  if (/unsupported/i.test(said))
    return new InputError(
      `${name} is damaged, or packed by a method that twinsift lacks.\nUnpack it with its own tool.`,
    );
  const cause = /unexpected end of \w+|CRC failed|data error|headers error|data after the end/i.exec(said);
  return damaged(name, cause?.[0].toLowerCase() ?? 'it cannot be opened');
}

export async function* runSevenZip(
  bytes: Bytes,
  words: string[],
  names: string[],
  { signal }: Monitor,
): AsyncGenerator<Buffer> {
  const worker = takeWorker();
  const unread = new Int32Array(new SharedArrayBuffer(4));
  // With some password given, 7-Zip fails on an encrypted archive in place of asking.
  const run: Command = { bytes, words: [...words, '-pnone', '-bsp0', '-sccUTF-8', '-scsUTF-8'], names, unread };
  // A generator that nobody resumes never reaches its `finally`.
  const stop = (): void => void worker.terminate();
  signal?.addEventListener('abort', stop);
  let reply: Reply | undefined;
  try {
    worker.postMessage(run);
    for await (const [message] of on(worker, 'message', { signal }) as AsyncIterable<[Uint8Array | Reply]>) {
      if ('failed' in message) {
        reply = message;
        break;
      }
      Atomics.sub(unread, 0, 1);
      Atomics.notify(unread, 0);
      yield Buffer.from(message.buffer, 0, message.length);
    }
  } finally {
    signal?.removeEventListener('abort', stop);
    if (reply && !signal?.aborted) release(worker);
    else stop();
  }
  if (reply?.failed) throw failure(bytes.name, reply.complaints);
}
