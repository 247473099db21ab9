import { fork, type ChildProcess } from 'node:child_process';
import { createWriteStream } from 'node:fs';
import { availableParallelism } from 'node:os';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import type { BlockRequest } from './block-process.js';
import { CSV_HEADER } from './csv.js';
import type { Corpus } from './records.js';

const BLOCK_RECORDS = 2000;
const MAX_PROCESSES = 8;

// Processes rather than threads: on Node 20, tsx does not load TypeScript in a worker thread.
function startProcess(): ChildProcess {
  return fork(new URL('block-process.ts', import.meta.url), {
    cwd: fileURLToPath(new URL('.', import.meta.url)),
    execArgv: ['--import', 'tsx'],
    serialization: 'advanced',
  });
}

function makeBlock(child: ChildProcess, request: BlockRequest): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const fail = () => reject(new Error('a process of the corpus generator stopped early.'));
    child.once('exit', fail).once('message', (block: Buffer) => {
      child.off('exit', fail);
      resolve(block);
    });
    child.send(request, (error) => error && fail());
  });
}

/** Makes blocks on all cores, and gives them in order. */
async function* csvBlocks(corpus: Corpus): AsyncGenerator<string | Buffer> {
  const count = Math.min(availableParallelism(), MAX_PROCESSES, Math.ceil(corpus.size / BLOCK_RECORDS));
  const children = Array.from({ length: count }, startProcess);
  try {
    yield CSV_HEADER;
    for (let first = 0; first < corpus.size; first += count * BLOCK_RECORDS) {
      const blocks = children.map((child, i) => {
        const start = first + i * BLOCK_RECORDS;
        return makeBlock(child, { corpus: { ...corpus, size: Math.min(corpus.size, start + BLOCK_RECORDS) }, start });
      });
      yield* await Promise.all(blocks);
    }
  } finally {
    for (const child of children) child.kill();
  }
}

const WRITE_BUFFER_BYTES = 64 << 20;

export async function writeCorpus(corpus: Corpus, path: string): Promise<void> {
  await pipeline(csvBlocks(corpus), createWriteStream(path, { highWaterMark: WRITE_BUFFER_BYTES }));
}
