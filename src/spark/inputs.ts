// Lays a job's input out over partitions: which files there are, which columns count, and which records go where.

import { resolve } from 'node:path';
import { InputError, UsageError } from '../errors.js';
import { chooseColumns } from '../input/columns.js';
import { STANDARD_STREAM } from '../input/given.js';
import { formatByEnding } from '../input/layout.js';
import { listInputs } from '../input/paths.js';
import type { RecordReader } from '../input/reader.js';
import { readBytes } from '../input/bytes.js';
import type { Monitor } from '../monitor.js';
import type { Cluster, Routes } from './cluster.js';
import type { Driver } from './driver.js';
import { notData } from './files.js';
import { ownSetting } from './launch.js';
import type { Named, Spec, Unit } from './spec.js';
import type { Stretch } from './stages/scan.js';

export const isUri = (path: string): boolean => /^[a-z][a-z0-9+.-]+:\//i.test(path);

const PACKED = /\.(gz|zst|bz2|xz|zip|7z|tar|tgz)$/i;
const PLAIN_TEXT = /\.(csv|tsv|jsonl|ndjson|xml|txt)$/i;
/** Spark reads no larger file as a whole. */
const WHOLE_FILE_LIMIT = 2 ** 31 - 2 ** 20;

/** The files behind each plain path, before Spark starts. A URI stays as it is. */
export async function listPaths(paths: readonly string[], side: number): Promise<(Named | string)[]> {
  const named: (Named | string)[] = [];
  for (const path of paths) {
    if (path === STANDARD_STREAM)
      throw new UsageError('executors cannot read standard input.\nSave it to a file, or use the local engine.');
    if (isUri(path)) named.push(path);
    for (const { path: name, found, stats } of isUri(path) ? [] : (await listInputs([path])).entries) {
      // Says why, as the local engine would.
      if (!stats) readBytes({ name, path: name, size: 1 }, 0, 1);
      if (!stats) throw notData(name);
      named.push({ name, path: resolve(name), size: stats.size, found, side });
    }
  }
  return named;
}

/** Has Spark list and read the URIs. */
export async function loadUris(driver: Driver, sides: (Named | string)[][], monitor: Monitor): Promise<Named[]> {
  const limit = Number(ownSetting(driver.settings, 'wholeFileLimit') ?? WHOLE_FILE_LIMIT);
  const named: Named[] = [];
  for (const [side, items] of sides.entries()) {
    for (const item of items) {
      if (typeof item !== 'string') {
        named.push(item);
        continue;
      }
      const files = await driver.ask<{ uri: string; size: number }[]>('list', { uri: item });
      if (files.length === 0) throw new InputError(`cannot read ${item}: no such file or folder.\nCheck the URI.`);
      const bare = (uri: string): string => uri.replace(/^([^:]+):\/+/, '$1:/');
      for (const { uri, size: listed } of files.sort((a, b) =>
        Buffer.compare(Buffer.from(a.uri), Buffer.from(b.uri)),
      )) {
        const byLines = listed > limit;
        if (byLines && !PLAIN_TEXT.test(uri))
          throw new InputError(
            `${uri} is over 2 GB, and Spark can read that much only by lines.\nSplit or unpack it, or name it by a path that all machines share.`,
          );
        const size = await driver.ask<number>('load', { file: named.length, uri, size: listed, byLines });
        const found = bare(uri) !== bare(item);
        named.push({ name: found ? uri : item, path: undefined, size, found, side });
        await monitor.breathe();
      }
    }
  }
  return named;
}

/** Among several files, one without a data file's ending would be a single record. */
export function assertData(named: readonly Named[], inputFormat: string | undefined): void {
  const odd = named.find(
    ({ name, found, side }) =>
      (found || named.filter((other) => other.side === side).length > 1) && !formatByEnding(name) && !PACKED.test(name),
  );
  if (odd && !inputFormat) throw notData(odd.name);
}

/** Sends whole files, but of plain text no more than `most`. */
function wholeRoutes({ named }: Spec, partitionsOf: Map<number, number[]>, most = Infinity): Routes {
  const routes: Routes = {};
  for (const [index, partitions] of partitionsOf) {
    const { name, path, size } = named[index];
    const end = PLAIN_TEXT.test(name) ? Math.min(size, most) : size;
    if (path === undefined) routes[index] = partitions.map((partition) => [partition, 0, end]);
  }
  return routes;
}

/** Surveys the files on the executors, and chooses their columns here. Returns the `--show` columns as they are spelt. */
export async function chooseFiles(cluster: Cluster, reader: RecordReader, keeps: boolean): Promise<string[]> {
  const { spec } = cluster;
  const routes = wholeRoutes(
    spec,
    new Map(spec.named.map((_, index) => [index, [index % spec.partitions]])),
    4 * spec.settings.maxRecordSize,
  );
  const { results } = await cluster.run(
    'surveyFiles',
    { keeps },
    { routes, partitions: Math.min(spec.partitions, spec.named.length) },
  );
  const surveyed = results.flat().sort((a, b) => a.named - b.named || a.member - b.member);
  let shown: string[] = [];
  spec.wishes.forEach((wishes, side) => {
    const files = surveyed.filter(({ named }) => spec.named[named].side === side);
    const choice = chooseColumns(
      reader,
      files.map(({ head }) => head),
      side === 0 ? wishes : { ...wishes, show: shown },
    );
    if (side === 0) shown = choice.shown;
    spec.files.push(
      ...files.map((file, i) => ({ ...file, selection: choice.selections[i], hasSiblings: files.length > 1 })),
    );
  });
  return shown;
}

/** Cuts the bytes of all files, end to end, into equal shares. A file that cannot be split goes to one partition. */
function cutUnits({ named, files, partitions }: Spec): Unit[] {
  const sizeOf = (file: number): number => named[files[file].named].size;
  const share = Math.max(Math.ceil(files.reduce((sum, _, file) => sum + sizeOf(file), 0) / partitions), 1);
  const units: Unit[] = [];
  for (let file = 0, base = 0; file < files.length; base += sizeOf(file++)) {
    const { splittable, head } = files[file];
    let start = splittable ? head.layout.start : 0;
    do {
      const partition = Math.min(Math.floor((base + start) / share), partitions - 1);
      const end = splittable ? Math.min((partition + 1) * share - base, sizeOf(file)) : sizeOf(file);
      units.push({ file, partition, start, end, count: 0, before: 0, first: 0 });
      start = end;
    } while (start < sizeOf(file));
  }
  return units;
}

/**
 * Finds where each unit's records start, and numbers them. As on threads, a task guesses its start, and is right if the
 * unit before ended there. A file with a wrong guess or any fault is scanned once more, by one task.
 */
export async function numberRecords(cluster: Cluster): Promise<void> {
  const { spec } = cluster;
  spec.units = cutUnits(spec);
  const scans = spec.files.some(({ splittable }) => splittable)
    ? (await cluster.run('scanUnits', undefined, { reads: true })).results.flat()
    : [];
  const stretches = new Map<number, (Stretch | undefined)[]>(spec.files.map((_, file) => [file, []]));
  spec.units.forEach(({ file }, unit) => stretches.get(file)!.push(scans[unit]));
  const doubtful = [...stretches]
    .filter(([, all]) => all.some((stretch, i) => !stretch || (i > 0 && stretch.start !== all[i - 1]?.end)))
    .map(([file]) => file);

  if (doubtful.length > 0) {
    const partitionOf = new Map<number, number[]>();
    doubtful.forEach((file, i) =>
      partitionOf.set(spec.files[file].named, [
        ...(partitionOf.get(spec.files[file].named) ?? []),
        i % spec.partitions,
      ]),
    );
    const { results } = await cluster.run(
      'scanFiles',
      { files: doubtful },
      { routes: wholeRoutes(spec, partitionOf), partitions: Math.min(spec.partitions, doubtful.length) },
    );
    for (const { file, splittable, shape, revised, stretches: found } of results.flat()) {
      spec.files[file] = { ...spec.files[file], splittable, shape, head: { ...spec.files[file].head, ...revised } };
      stretches.set(file, found);
    }
  }

  let first = 0;
  const counted = new Map<number, number>();
  spec.units = spec.units.flatMap((unit) => {
    const stretch = stretches.get(unit.file)!.shift();
    if (!stretch) return [];
    const before = counted.get(unit.file) ?? 0;
    counted.set(unit.file, before + stretch.count);
    return { ...unit, ...stretch, before, first: (first += stretch.count) - stretch.count };
  });
  spec.lasts = Array<number>(spec.partitions).fill(-1);
  for (const unit of spec.units) spec.lasts.fill(unit.first + unit.count - 1, unit.partition);
  if (spec.wishes.length > 1)
    spec.boundary = spec.units.find(({ file }) => spec.named[spec.files[file].named].side === 1)?.first ?? first;
}
