// Inputs are written once, and named by the code that wrote them.

import { createHash } from 'node:crypto';
import { createReadStream, existsSync, readdirSync, readFileSync } from 'node:fs';
import { mkdir, readdir, rename, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { finished } from 'node:stream/promises';
import type { Corpus } from './corpus/records.js';
import { writeCorpus } from './corpus/write.js';
import { BENCH, CACHE } from './paths.js';

const GENERATOR = join(BENCH, 'corpus');
const CORPORA = join(CACHE, 'corpora');

export interface CorpusFile {
  path: string;
  bytes: number;
}

export function hashOf(files: (string | URL)[]): string {
  const hash = createHash('sha256');
  for (const file of files) hash.update(readFileSync(file));
  return hash.digest('hex').slice(0, 12);
}

const GENERATOR_HASH = hashOf(
  readdirSync(GENERATOR)
    .sort()
    .map((name) => join(GENERATOR, name)),
);

/** Corpora run to gigabytes, so those of an older generator are not left behind. */
async function removeStale(): Promise<void> {
  for (const name of await readdir(CORPORA)) {
    if (!name.includes(GENERATOR_HASH)) await rm(join(CORPORA, name), { recursive: true });
  }
}

/** Where an input is kept. The parts name all that decides its bytes, besides the generator. */
export function cachePath(...parts: (string | number)[]): string {
  return join(CORPORA, `${[...parts, GENERATOR_HASH].join('-')}.csv`);
}

/** The file at this path, written if it is not there. */
export async function cached(path: string, write: (path: string) => Promise<void>): Promise<CorpusFile> {
  if (existsSync(path)) {
    // Read it once, or the first process to be timed would pay for the disk alone.
    await finished(createReadStream(path, { highWaterMark: 1 << 20 }).resume());
  } else {
    console.error(`Writing ${path}`);
    await mkdir(CORPORA, { recursive: true });
    await removeStale();
    await write(`${path}.partial`);
    await rename(`${path}.partial`, path);
  }
  return { path, bytes: (await stat(path)).size };
}

export function cachedCorpus(corpus: Corpus): Promise<CorpusFile> {
  return cached(cachePath(corpus.kind, corpus.size, `seed${corpus.seed}`), (path) => writeCorpus(corpus, path));
}
