// Expands folders and globs into files.

import { readdirSync, realpathSync, statSync, type Stats } from 'node:fs';
import { basename, dirname, extname, join, relative, resolve, sep } from 'node:path';
import { errorCode, explained, InputError, UsageError } from '../errors.js';
import type { Bytes } from '../runtime/bytes.js';
import { TEMPORARY_MARK } from '../runtime/scratch.js';
import { isBookkeeping, isHidden, SUCCESS_MARK, withoutPartitions } from './folder-names.js';
import { STANDARD_STREAM } from './given.js';
import { assertNoTable } from './tables.js';

export interface Entry {
  path: string;
  /** Its id, if it is one record. */
  id: string;
  /** Its path below the folder that holds all inputs. */
  relative: string;
  /** Whether it was found in a folder or by a glob. */
  found: boolean;
  /** If so, its path below the folder that the user named. */
  below?: string | undefined;
  /** Only for a regular file. */
  stats?: Stats | undefined;
  /** Its bytes, if they are not to be read from `path`. */
  content?: Bytes;
  /** Its content, if it stands for a member of the archive at `path`. */
  member?: Bytes;
  /** If it stands for part files, which `content` has end to end: those that this process listed. */
  parts?: Entry[];
}

export interface Listing {
  entries: Entry[];
  /** Hidden files and folders, broken links, and whatever else is no file. */
  passedOver: number;
}

const slashed = (path: string): string => path.split(sep).join('/');

/** In lower case, and without its dot. */
export const endingOf = (name: string): string => extname(name).slice(1).toLowerCase();

export const hasSuccessMark = (folder: string): boolean =>
  statOf(join(withoutPartitions(folder), SUCCESS_MARK))?.isFile() === true;

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch (error) {
    if (['ENOENT', 'ELOOP', 'ENOTDIR'].includes(errorCode(error) ?? '')) return undefined;
    throw explained(error, 'read', path);
  }
}

/** The files below a folder, in byte order of path. Links are followed last, and never to a folder seen before. */
function walk(root: string, maxDepth: number, listing: Listing): { path: string; stats: Stats }[] {
  const files: { path: string; stats: Stats; order: Buffer }[] = [];
  const seen = new Set<string>();
  const linked: [string, number][] = [[root, 1]];
  const visit = (folder: string, depth: number): void => {
    if (depth > maxDepth || seen.size === seen.add(realpathSync(folder)).size) return;
    for (const child of readdirSync(folder, { withFileTypes: true })) {
      if (child.name.includes(TEMPORARY_MARK)) continue;
      const path = join(folder, child.name);
      const stats = isHidden(child.name) ? undefined : statOf(path);
      if (stats?.isFile()) files.push({ path, stats, order: Buffer.from(slashed(path)) });
      else if (!stats?.isDirectory()) listing.passedOver++;
      else if (!child.isSymbolicLink()) visit(path, depth + 1);
      // A link to a folder above would bring in what nobody asked for.
      else if (!(realpathSync(root) + sep).startsWith(join(realpathSync(path), sep))) linked.push([path, depth + 1]);
    }
  };
  try {
    for (const [folder, depth] of linked) visit(folder, depth);
  } catch (error) {
    throw explained(error, 'read', (error as { path?: string }).path ?? root);
  }
  return files.sort((a, b) => Buffer.compare(a.order, b.order));
}

async function glob(pattern: string): Promise<{ root: string; files: { path: string; stats: Stats }[] } | undefined> {
  const { default: picomatch } = await import('picomatch');
  const { isGlob, base, glob } = picomatch.scan(slashed(pattern));
  if (!isGlob) return undefined;
  const root = base || '.';
  const matches = picomatch([glob, `${glob}/**`]);
  const depth = glob.includes('**') || !/\.\w+\}?$/.test(glob) ? Infinity : glob.split('/').length;
  const all = statOf(root)?.isDirectory() ? walk(root, depth, { entries: [], passedOver: 0 }) : [];
  const files = all.filter(({ path }) => matches(slashed(relative(root, path))));
  if (files.length === 0)
    throw new InputError(`no file matches ${pattern}.\nCheck the pattern; hidden files never match.`);
  return { root, files };
}

function namesIn(folder: string, child: string): string[] | undefined {
  try {
    return readdirSync(folder + child);
  } catch {
    return undefined;
  }
}

function commonFolder(folders: readonly string[]): string {
  let common = resolve(folders[0] ?? '.');
  for (const folder of folders) {
    while (!join(resolve(folder), sep).startsWith(join(common, sep)) && common !== dirname(common))
      common = dirname(common);
  }
  return common;
}

export async function listInputs(paths: readonly string[]): Promise<Listing> {
  if (paths.filter((path) => path === STANDARD_STREAM).length > 1) {
    throw new UsageError('standard input can be read only once.\nName - once.');
  }
  const listing: Listing = { entries: [], passedOver: 0 };
  const roots: string[] = [];
  const add = (path: string, root: string | undefined, stats?: Stats, id = path): void => {
    const below = root && relative(root, path);
    listing.entries.push({ path, id: slashed(id), relative: '', found: !!root, below, stats });
  };

  for (const path of paths) {
    const stats = path === STANDARD_STREAM ? undefined : statOf(path);
    const matched = stats || path === STANDARD_STREAM ? undefined : await glob(path);
    // A shell's `folder/*` brings these along.
    if (stats && paths.length > 1 && isBookkeeping(basename(path))) listing.passedOver++;
    else if (stats?.isDirectory()) {
      const files = walk(path, Infinity, listing);
      if (files.length === 0)
        throw new InputError(`${path} holds no files.\nCheck the path; hidden files and folders are left out.`);
      for (const file of files)
        add(file.path, path, file.stats, paths.length > 1 ? file.path : relative(path, file.path));
      roots.push(path);
    } else if (matched) {
      for (const file of matched.files) add(file.path, matched.root, file.stats);
      roots.push(matched.root);
    } else {
      // Reading a path that is not there will say so.
      add(path, undefined, stats?.isFile() ? stats : undefined);
      if (stats?.isFile()) roots.push(dirname(path));
    }
  }

  // One file of a table, named alone, is just a file.
  const several = listing.entries.filter(({ found, stats }) => stats && (found || paths.length > 1));
  await assertNoTable(
    several.map(({ path }) => slashed(resolve(path))),
    namesIn,
  );
  const common = commonFolder(roots);
  listing.entries.forEach((entry, index) => {
    entry.relative = entry.stats ? relative(common, entry.path) : `input-${index + 1}`;
  });
  return listing;
}
