// Runs 7-Zip, compiled to WebAssembly. It cannot pause, so it has a thread of its own, which waits for the reader.

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { parentPort } from 'node:worker_threads';
import type { SevenZipModuleFactory } from '7z-wasm';
import { sevenZipPath } from '../../assets.js';
import { ByteReader } from '../../runtime/bytes.js';
import type { Command, Reply } from './seven-zip-thread.js';

const CHUNK_SIZE = 1 << 20;
const CHUNKS_AHEAD = 4;

type Transfer = (stream: unknown, heap: Int8Array, at: number, length: number, position: number) => number;
/** The part of Emscripten's file system that the package's types leave out. */
interface Hooked {
  stream_ops: { read?: Transfer; write?: Transfer };
  usedBytes: number;
}

const library = sevenZipPath('7zz.cjs');
const createSevenZip = createRequire(library)(library) as SevenZipModuleFactory;
const compiled = new WebAssembly.Module(readFileSync(sevenZipPath('7zz.wasm')));
const port = parentPort!;

async function run({ bytes, words, names, unread }: Command): Promise<Reply> {
  const complaints: string[] = [];
  const options = {
    stdin: () => null as never,
    printErr: (line: string) => void complaints.push(line),
    instantiateWasm(imports: WebAssembly.Imports, done: (instance: WebAssembly.Instance) => void) {
      done(new WebAssembly.Instance(compiled, imports));
    },
  };
  // A fresh instance, whose file system is in memory and holds only the two files below.
  const sevenZip = await createSevenZip(options);
  const { FS } = sevenZip;
  FS.writeFile('/names', names.join('\n'));
  FS.writeFile('/input', '');

  const reader = new ByteReader(bytes);
  const input = FS.lookupPath('/input').node as unknown as Hooked;
  input.usedBytes = bytes.size;
  input.stream_ops = {
    ...input.stream_ops,
    read(_, heap, at, wanted, position) {
      const length = Math.max(Math.min(wanted, bytes.size - position), 0);
      reader.readInto(new Uint8Array(heap.buffer, at, length), position);
      return length;
    },
  };

  let chunk = new Uint8Array(CHUNK_SIZE);
  let filled = 0;
  const send = (): void => {
    while (Atomics.load(unread, 0) >= CHUNKS_AHEAD) Atomics.wait(unread, 0, CHUNKS_AHEAD);
    Atomics.add(unread, 0, 1);
    const full = filled === CHUNK_SIZE ? chunk : chunk.slice(0, filled);
    port.postMessage(full, [full.buffer]);
    chunk = new Uint8Array(CHUNK_SIZE);
    filled = 0;
  };
  // The documented hook for standard output takes one byte a call.
  (FS as unknown as { streams: Hooked[] }).streams[1].stream_ops = {
    write(_, heap, at, length) {
      for (let done = 0; done < length;) {
        const part = Math.min(length - done, CHUNK_SIZE - filled);
        chunk.set(new Uint8Array(heap.buffer, at + done, part), filled);
        done += part;
        if ((filled += part) === CHUNK_SIZE) send();
      }
      return length;
    },
  };

  try {
    const status = sevenZip.callMain([...words, '/input']) as unknown;
    if (filled > 0) send();
    return { failed: status !== 0, complaints };
  } catch (error) {
    // An exception of C++ arrives as a number.
    return { failed: true, complaints: error instanceof Error ? [...complaints, error.message] : complaints };
  } finally {
    reader.close();
  }
}

port.on('message', (job: Command) => void run(job).then((reply) => port.postMessage(reply)));
