// Which files a job's paths and URIs stand for.

import { resolve } from 'node:path';
import { InputError, UsageError } from '../../errors.js';
import { isHidden, isPartition, stepsOf } from '../../files/folder-names.js';
import { STANDARD_STREAM } from '../../files/given.js';
import { listInputs } from '../../files/paths.js';
import { assertNoTable } from '../../files/tables.js';
import { claimFolders } from '../../formats/index.js';
import { withoutUnderscored } from '../../input/underscored.js';
import { readBytes } from '../../runtime/bytes.js';
import type { Monitor } from '../../runtime/monitor.js';
import type { Driver } from './driver.js';
import { notData } from './files.js';
import type { Named } from './spec.js';

export const isUri = (path: string): boolean => /^[a-z][a-z0-9+.-]+:\//i.test(path);

/** The files behind the plain paths, before Spark starts. A URI stays as it is. */
export async function listPaths(paths: readonly string[], side: number, monitor: Monitor): Promise<(Named | string)[]> {
  if (paths.includes(STANDARD_STREAM))
    throw new UsageError('executors cannot read standard input.\nSave it to a file, or use the local engine.');
  const named: (Named | string)[] = [];
  // Paths in a row are listed together, as their partition columns start at the folder that holds them all.
  for (let from = 0, to = 0; from < paths.length; from = ++to) {
    while (to < paths.length && !isUri(paths[to])) to++;
    const entries = claimFolders((await listInputs(paths.slice(from, to))).entries, monitor);
    for (const { path: name, relative, found, stats } of withoutUnderscored(entries, ({ below }) => below, monitor)) {
      // Says why, as the local engine would.
      if (!stats) readBytes({ name, path: name, size: 1 }, 0, 1);
      if (!stats) throw notData(name);
      named.push({ name, path: resolve(name), relative, size: stats.size, found, side });
    }
    if (to < paths.length) named.push(paths[to]);
  }
  return named;
}

/** Hadoop spells the scheme and the host in its own way. */
const stepsIn = (uri: string): string[] => stepsOf(uri.replace(/^[^:]+:(\/\/[^/]*)?/, ''));

/** The files of one URI, and the steps to the folder that it names or starts from. */
async function listUri(driver: Driver, item: string, side: number): Promise<{ root: string[]; files: Named[] }> {
  const listed = await driver.ask<{ uri: string; size: number }[]>('list', { uri: item });
  const steps = stepsIn(item);
  const isFile = listed.length === 1 && stepsIn(listed[0].uri).join('/') === steps.join('/');
  const glob = steps.findIndex((step) => /[*?[{]/.test(step));
  const root = isFile ? steps.slice(0, -1) : glob < 0 ? steps : steps.slice(0, glob);
  const files = listed
    .filter(({ uri }) => isFile || !stepsIn(uri).slice(root.length).some(isHidden))
    .sort((a, b) => Buffer.compare(Buffer.from(a.uri), Buffer.from(b.uri)))
    .map(({ uri, size }) => ({ name: isFile ? item : uri, uri, size, found: !isFile, side }));
  if (files.length === 0) throw new InputError(`cannot read ${item}: no such file or folder.\nCheck the URI.`);
  return { root, files };
}

/** Each call goes to the file system, so partitions are not asked: they are many, and hold no log. */
async function namesIn(driver: Driver, folder: string, child: string): Promise<string[] | undefined> {
  if (!/^[^:]+:(\/\/[^/]*\/|\/(?!\/))/.test(folder) || isPartition(stepsIn(folder).at(-1) ?? '')) return undefined;
  // The user may have no right to look above the input.
  const names = Object.keys(await driver.ask<object>('sizes', { uri: folder + child }).catch(() => ({})));
  return names.length > 0 ? names : undefined;
}

/** Has Spark list the URIs of one side. */
export async function listUris(
  driver: Driver,
  items: (Named | string)[],
  side: number,
  monitor: Monitor,
): Promise<Named[]> {
  const listings = new Map<string, Awaited<ReturnType<typeof listUri>>>();
  for (const item of items) if (typeof item === 'string') listings.set(item, await listUri(driver, item, side));
  const all = [...listings.values()];
  const several = all.flatMap(({ files }) => files).filter(({ found }) => found || items.length > 1);
  await assertNoTable(
    several.map(({ uri }) => uri!),
    (folder, child) => namesIn(driver, folder, child),
  );

  let shared = 0;
  while (all[0]?.root[shared] && all.every(({ root }) => root[shared] === all[0].root[shared])) shared++;
  const from = (depth: number, { uri }: Named): string => stepsIn(uri!).slice(depth).join('/');
  return items.flatMap((item) => {
    if (typeof item !== 'string') return item;
    const { root, files } = listings.get(item)!;
    const taken = withoutUnderscored(files, (file) => (file.found ? from(root.length, file) : undefined), monitor);
    return taken.map((file) => ({ ...file, relative: from(shared, file) }));
  });
}
