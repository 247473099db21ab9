// The floor under `pairs`: the kernel takes every record from its bytes to its band keys, on some threads, and
// nothing is kept. Reading the file, starting threads and warming up come before the clock starts.
//
//     node kernel-steps.js kernel.wasm Questions.csv RECORDS THREADS

import { once } from 'node:events';
import { createReadStream, readFileSync, statSync } from 'node:fs';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { csvLayout } from '../src/formats/csv/dialect.js';
import { guessStart } from '../src/formats/record-start.js';
import type { Document } from '../src/formats/source.js';
import { BLOCK_CAPACITY, Markup } from '../src/kernel/codes.js';
import { createContext, type Setup } from '../src/records/context.js';
import { chooseBanding } from '../src/text/banding.js';

const PIECE_BYTES = 1 << 18;
const WARM_UP_PIECES = 64;

interface Work {
  setup: Setup;
  document: Document;
  /** Where each piece starts, always at a record, and where the last ends. */
  starts: number[];
  /** The next piece that no thread has taken. */
  next: Int32Array;
}

async function readShared(path: string): Promise<Uint8Array> {
  const memory = new Uint8Array(new SharedArrayBuffer(statSync(path).size));
  let at = 0;
  for await (const chunk of createReadStream(path, { highWaterMark: 1 << 22 }) as AsyncIterable<Buffer>) {
    memory.set(chunk, at);
    at += chunk.length;
  }
  return memory;
}

async function prepare(wasm: string, path: string): Promise<Work> {
  const setup: Setup = {
    module: new WebAssembly.Module(readFileSync(wasm)),
    // The defaults of `pairs`.
    analysis: {
      markdown: false,
      code: 'keep',
      stopwords: [],
      minTokenLength: 0,
      minTokens: 0,
      shingle: 3,
      unit: 'word',
      skipGrams: 0,
      hashFeatures: 0,
    },
    banding: chooseBanding(0.7, 0.99),
    seed: 1,
    maxRecordSize: 1 << 26,
  };
  const memory = await readShared(path);
  const bytes = { name: path, size: memory.length, memory };
  const { reader } = await createContext(setup);
  const { layout } = csvLayout(reader, bytes, 0, { usual: ',', isKnownName: () => false });
  const starts = [layout.start];
  for (let at = PIECE_BYTES; at + PIECE_BYTES < bytes.size; at += PIECE_BYTES) {
    const guess = guessStart(memory.subarray(at, at + PIECE_BYTES), layout);
    if (guess >= 0) starts.push(at + guess);
  }
  return {
    setup,
    document: { bytes, layout },
    starts: [...starts, bytes.size],
    next: new Int32Array(new SharedArrayBuffer(4)),
  };
}

async function serve({ setup, document, starts, next }: Work): Promise<void> {
  const { reader, kernel } = await createContext(setup);
  reader.open(document, { fields: ['Body'], text: [{ field: 0, markup: Markup.Html }], id: -1, show: [], where: [] });
  const pieces = starts.length - 1;
  const scan = (piece: number): number => {
    const { length } = reader.load(starts[piece], starts[piece + 1] - starts[piece], true);
    let records = 0;
    do {
      kernel.scanner.openBlock(-1, false);
      kernel.scanner.fillBlock(0, length);
      records += kernel.scanner.blockOffsets.length;
    } while (kernel.scanner.blockOffsets.length === BLOCK_CAPACITY);
    return records;
  };
  for (let piece = 0; piece < WARM_UP_PIECES; piece++) scan(piece % pieces);
  parentPort!.postMessage('ready');
  await once(parentPort!, 'message');

  let records = 0;
  for (let piece; (piece = Atomics.add(next, 0, 1)) < pieces;) records += scan(piece);
  parentPort!.postMessage(records);
}

async function main([wasm, path, expected, threadCount]: string[]): Promise<void> {
  const work = await prepare(wasm, path);
  const threads = Array.from(
    { length: Number(threadCount) },
    () => new Worker(new URL(import.meta.url), { workerData: work }),
  );
  const answers = () => Promise.all(threads.map((thread) => once(thread, 'message')));
  await answers();

  const started = performance.now();
  for (const thread of threads) thread.postMessage('go');
  const records = (await answers()).reduce((sum, [scanned]) => sum + Number(scanned), 0);
  const seconds = (performance.now() - started) / 1000;
  if (records !== Number(expected)) throw new Error(`the kernel scanned ${records} records of ${expected}.`);
  console.log(`step,figure\nscan,${seconds}`);
}

await (isMainThread ? main(process.argv.slice(2)) : serve(workerData as Work));
