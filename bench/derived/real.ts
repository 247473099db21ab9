// Real posts, in the columns of the questions.

import { statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { cached, cachePath, hashOf, type CorpusFile } from '../corpus-cache.js';
import { rowsOf } from '../dumps.js';
import { barePost, csvRows, writePosts } from './csv.js';
import { redrawn } from './redrawn.js';

async function bodiesOf(file: string): Promise<string[]> {
  const rows = file.endsWith('.xml') ? await rowsOf(dirname(file), basename(file)) : csvRows(file);
  const bodies = [];
  for await (const { Body } of rows) if (Body) bodies.push(Body);
  if (bodies.length > 0) return bodies;
  throw new Error(`${file} has no Body.\nName folders with a Posts.xml, or XML or CSV files with that column.`);
}

const filesOf = (paths: string[]): string[] =>
  paths.map((path) => (statSync(path).isDirectory() ? join(path, 'Posts.xml') : path));

const allBodiesOf = async (files: string[]): Promise<string[]> => (await Promise.all(files.map(bodiesOf))).flat();

/** Reads folders with a Posts.xml, and such XML or CSV files. Returns a function that gives the first posts as a file. */
export async function realPosts(paths: string[]): Promise<{ size: number; first(size: number): Promise<CorpusFile> }> {
  const files = filesOf(paths);
  const hash = hashOf([new URL(import.meta.url), ...files]);
  const posts = (await allBodiesOf(files)).map((body, position) => barePost(position, body));
  return {
    size: posts.length,
    first: (size) => cached(cachePath('real', size, hash), (path) => writePosts(posts.slice(0, size), path)),
  };
}

/** Questions that are redrawn from the same posts. */
export function realMarkup(paths: string[], seed: number, size: number): Promise<CorpusFile> {
  const files = filesOf(paths);
  const hash = hashOf([new URL('redrawn.ts', import.meta.url), ...files]);
  return cached(cachePath('markup', size, `seed${seed}`, hash), async (path) =>
    writePosts(redrawn(await allBodiesOf(files), seed, size), path),
  );
}
