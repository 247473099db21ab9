import { createHash } from 'node:crypto';
import { createReadStream, existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rename, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { finished } from 'node:stream/promises';
import type { Corpus } from './corpus/records.js';
import { writeCorpus } from './corpus/write.js';
import { count } from './figures.js';
import { BENCH, CACHE } from './paths.js';

const GENERATOR = join(BENCH, 'corpus');
const CORPORA = join(CACHE, 'corpora');

export interface CorpusFile {
  path: string;
  bytes: number;
}

async function generatorHash(): Promise<string> {
  const hash = createHash('sha256');
  for (const name of (await readdir(GENERATOR)).sort()) hash.update(await readFile(join(GENERATOR, name)));
  return hash.digest('hex').slice(0, 12);
}

/** Corpora run to gigabytes, so those of an older generator are not left behind. */
async function removeStale(hash: string): Promise<void> {
  for (const name of await readdir(CORPORA)) {
    if (!name.includes(hash)) await rm(join(CORPORA, name));
  }
}

/** The file of a corpus, written if this generator has not written it before. */
export async function cachedCorpus(corpus: Corpus): Promise<CorpusFile> {
  const hash = await generatorHash();
  const path = join(CORPORA, `${corpus.kind}-${corpus.size}-seed${corpus.seed}-${hash}.csv`);
  if (existsSync(path)) {
    // Read it once, or the first process to be timed would pay for the disk alone.
    await finished(createReadStream(path, { highWaterMark: 1 << 20 }).resume());
  } else {
    console.error(`Writing ${count(corpus.size)} records of the ${corpus.kind} corpus`);
    await mkdir(CORPORA, { recursive: true });
    await removeStale(hash);
    await writeCorpus(corpus, `${path}.partial`);
    await rename(`${path}.partial`, path);
  }
  return { path, bytes: (await stat(path)).size };
}
