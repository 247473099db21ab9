// Lays a job's input out over partitions: which files there are, which columns count, and which records go where.

import { dirname } from 'node:path';
import { SUCCESS_MARK, withoutPartitions } from '../../files/folder-names.js';
import { endingOf, hasSuccessMark } from '../../files/paths.js';
import { plainName } from '../../formats/column-names.js';
import { formatByEnding, FORMATS } from '../../formats/index.js';
import type { RecordReader } from '../../formats/reader.js';
import { SURVEY_SIZE } from '../../formats/survey.js';
import { chooseColumns, type ColumnChoice } from '../../input/columns.js';
import { isPartFile, joinPartFiles, PART_HEAD, PART_TAIL, warnOfUnjoinedParts } from '../../input/part-files.js';
import type { Cluster, Route } from './cluster.js';
import type { Driver } from './driver.js';
import { notData } from './files.js';
import type { Named, Spec, Surveyed, Unit, Keeps } from './spec.js';
import type { Stretch } from './stages/scan.js';

const PACKED = /\.(gz|gzip|zstd?|bz2|xz|zip|7z|tar|tgz)$/i;
/** The endings of text that can be surveyed from its start alone. */
const PLAIN_TEXT = FORMATS.flatMap(({ splittable, startsAnywhere, endings, extension }) =>
  splittable && !startsAnywhere ? [...endings, extension] : [],
);

/** Among several files, one without a data file's ending would be a single record. */
export function assertData(named: readonly Named[], inputFormat: string | undefined): void {
  const odd = named.find(
    ({ name, found, side }, i) =>
      (found || named[i - 1]?.side === side || named[i + 1]?.side === side) &&
      !(formatByEnding(name) ?? (PACKED.test(name) || isPartFile(name))),
  );
  if (odd && !inputFormat) throw notData(odd.name);
}

/** Routes files round-robin, as `ownShare` expects. Each goes whole, but of plain text at most `most` bytes. */
function dealt({ named, partitions }: Spec, files: number[], most = Infinity): { routes: Route[]; partitions: number } {
  const routes = files.map((file, i): Route => {
    const { name, size, parts } = named[file];
    const isPlain = PLAIN_TEXT.includes(endingOf(name)) || isPartFile(name) || parts;
    return [i % partitions, file, 0, isPlain ? Math.min(size, most) : size];
  });
  return { routes, partitions: Math.min(partitions, files.length) };
}

/** Those of the part files' folders that have a `_SUCCESS`. */
async function markedFolders(driver: Driver, parts: readonly Named[]): Promise<Set<string>> {
  const marked = new Set<string>();
  for (const [folder, { uri }] of new Map(parts.map((part) => [folderOf(part), part]))) {
    const isMarked = uri
      ? SUCCESS_MARK in (await driver.ask<object>('sizes', { uri: `${withoutPartitions(folder)}/${SUCCESS_MARK}` }))
      : hasSuccessMark(folder);
    if (isMarked) marked.add(folder);
  }
  return marked;
}

const folderOf = ({ uri, path }: Named): string => uri?.slice(0, uri.lastIndexOf('/')) ?? dirname(path!);

/** Takes the part files of one file for that file, as the local engine does. */
export async function joinParts(cluster: Cluster, reader: RecordReader): Promise<void> {
  const { driver, spec, monitor } = cluster;
  const files = spec.named.flatMap(({ name }, file) => (isPartFile(name) ? file : []));
  if (files.length === 0) return;
  const { routes, partitions } = dealt(spec, files, PART_HEAD);
  const tails = routes.map(([partition, file, , end]): Route => {
    const { size } = spec.named[file];
    return [partition, file, Math.max(size - PART_TAIL, end), size];
  });
  const { results } = await cluster.run('readPartHeads', { files }, { routes: [...routes, ...tails], partitions });
  const marked = await markedFolders(
    driver,
    files.map((file) => spec.named[file]),
  );
  const ends = new Map(
    results
      .flat()
      .map(([file, ends]) => [spec.named[file], { ...ends, isMarked: marked.has(folderOf(spec.named[file])) }]),
  );
  spec.named = spec.requested.flatMap((_, side) =>
    joinPartFiles(
      spec.named.filter((file) => file.side === side),
      ({ name }) => name,
      (file) => ends.get(file),
      { settings: spec.settings, reader, monitor },
    ).map(({ files, name, seams }) => {
      if (!name) return files[0];
      const { found, relative } = files[0];
      const parts = files.flatMap((file) => {
        const seam = seams?.get(file);
        return seam ? [{ name, seam, size: seam.length, found, side }, file] : file;
      });
      return { name, relative, parts, size: parts.reduce((sum, { size }) => sum + size, 0), found, side };
    }),
  );
}

/** The indexes of the files whose records decide a column choice: the first records from each new choice of text on. */
function decisiveFiles(files: readonly Surveyed[], { selections }: ColumnChoice): number[] {
  const seen = new Set<string>();
  return selections.flatMap(({ text, fields }, from) => {
    const known = seen.size;
    if (text.length > 0) seen.add(text.map(({ field }) => plainName(fields[field])).join('\n'));
    const places: number[] = [];
    for (
      let place = from, left = seen.size > known ? SURVEY_SIZE : 0;
      left > 0 && place < files.length;
      left -= files[place++].records
    )
      if (files[place].records > 0) places.push(place);
    return places;
  });
}

/** Surveys the files on the executors, and chooses their columns. Returns the `--show` columns as they are spelt. */
export async function chooseFiles(cluster: Cluster, reader: RecordReader, keeps: Keeps): Promise<string[]> {
  const { spec } = cluster;
  const most = 4 * spec.settings.maxRecordSize;
  const { results } = await cluster.run('surveyFiles', { keeps }, dealt(spec, [...spec.named.keys()], most));
  const surveyed = results.flat().sort((a, b) => a.named - b.named || a.member - b.member);
  let shown: string[] = [];
  for (const [side, given] of spec.requested.entries()) {
    const files = surveyed.filter(({ named }) => spec.named[named].side === side);
    const requested = side === 0 ? given : { ...given, show: shown, guessed: spec.files[0]?.selection.guess?.text };
    const heads = files.map(({ head }) => head);
    warnOfUnjoinedParts(
      files.map(({ named, head }) => ({
        name: spec.named[named].parts?.[0].name ?? head.bytes.name,
        layout: head.layout,
      })),
      cluster.monitor,
    );
    let choice = chooseColumns(reader, heads, requested);
    // A choice that was made without the records that it rests on is made again with them.
    for (const wanted: number[] = []; ;) {
      const unread = decisiveFiles(files, choice).filter(
        (place) => !files[place].head.bytes.size && !wanted.includes(place),
      );
      if (unread.length === 0) break;
      wanted.push(...unread);
      const named = wanted.map((place) => files[place].named);
      const inOneTask = dealt({ ...spec, partitions: 1 }, named, most);
      [choice] = (await cluster.run('detectColumns', { files, wanted, requested }, inOneTask)).results;
    }
    if (side === 0) shown = choice.shown;
    files.forEach((file, i) =>
      spec.files.push({
        ...file,
        head: withoutContent(file.head),
        selection: choice.selections[i],
        hasSiblings: files.length > 1,
      }),
    );
  }
  return shown;
}

function withoutContent(head: Surveyed['head']): typeof head {
  const bytes = { name: head.bytes.name, size: 0, memory: new Uint8Array() };
  return { ...head, bytes, stored: { ...head.stored, bytes } };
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
    const named = doubtful.map((file) => spec.files[file].named);
    const { results } = await cluster.run('scanFiles', { files: doubtful }, dealt(spec, named));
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
  if (spec.requested.length > 1)
    spec.boundary = spec.units.find(({ file }) => spec.named[spec.files[file].named].side === 1)?.first ?? first;
}
