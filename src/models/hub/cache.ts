// One model's folder in the cache, laid out as huggingface_hub does, so that each finds what the other has fetched.
//
//   blobs/HASH               a file's contents
//   snapshots/COMMIT/FILE    a link to them
//   .no_exist/COMMIT/FILE    empty: the commit has no such file
//   refs/REVISION            the commit of a branch or a tag
//
// Each appears by a rename or a link, so any number of processes may fill the folder at once.

import { createHash, randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname, join, relative } from 'node:path';
import { chunksOf } from '../../runtime/bytes.js';
import { isFile } from '../files.js';

export const COMMIT = /^[0-9a-f]{40}$/;
export const HASH = /^([0-9a-f]{40}|[0-9a-f]{64})$/;

function hasHash(path: string, expected: string): boolean {
  const { size } = statSync(path);
  const hash = expected.length === 64 ? createHash('sha256') : createHash('sha1').update(`blob ${size}\0`);
  for (const chunk of chunksOf({ name: path, path, size })) hash.update(chunk);
  return hash.digest('hex') === expected;
}

function withFolder(path: string): string {
  mkdirSync(dirname(path), { recursive: true });
  return path;
}

const partial = (path: string): string => withFolder(`${path}.${randomUUID()}.incomplete`);

export class ModelCache {
  readonly folder: string;

  constructor(root: string, repository: string) {
    this.folder = join(root, `models--${repository.replace('/', '--')}`);
  }

  commitOf(revision: string): string | undefined {
    const path = join(this.folder, 'refs', revision);
    const commit = !COMMIT.test(revision) && isFile(path) ? readFileSync(path, 'latin1').trim() : revision;
    return COMMIT.test(commit) ? commit : undefined;
  }

  setCommit(revision: string, commit: string): void {
    const path = join(this.folder, 'refs', revision);
    const temporary = partial(path);
    writeFileSync(temporary, commit);
    renameSync(temporary, path);
  }

  pathOf(commit: string, file: string): string {
    return join(this.folder, 'snapshots', commit, file);
  }

  isMissing(commit: string, file: string): boolean {
    return isFile(join(this.folder, '.no_exist', commit, file));
  }

  setMissing(commit: string, file: string): void {
    writeFileSync(withFolder(join(this.folder, '.no_exist', commit, file)), '');
  }

  /** Keeps nothing, and returns false, if the contents do not have this hash. They are read only if they are new. */
  async add(commit: string, file: string, hash: string, contents: AsyncIterable<Uint8Array>): Promise<boolean> {
    const blob = join(this.folder, 'blobs', hash);
    const isAtHand = isFile(blob) && hasHash(blob, hash);
    if (!isAtHand && !(await this.#write(blob, hash, contents))) return false;
    const path = withFolder(this.pathOf(commit, file));
    const link = partial(path);
    try {
      symlinkSync(relative(dirname(path), blob), link);
    } catch {
      // Windows lets few users make links.
      renameSync(blob, link);
    }
    renameSync(link, path);
    return true;
  }

  async #write(blob: string, hash: string, contents: AsyncIterable<Uint8Array>): Promise<boolean> {
    const temporary = partial(blob);
    const handle = await open(temporary, 'wx');
    try {
      for await (const chunk of contents) await handle.appendFile(chunk);
      await handle.sync();
      await handle.close();
      if (!hasHash(temporary, hash)) return false;
      renameSync(temporary, blob);
      return true;
    } finally {
      await handle.close();
      rmSync(temporary, { force: true });
    }
  }
}
