// Where `dedup` puts the kept records: all in one file, or in a folder with one file for each input file.

import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { UsageError } from '../errors.js';
import { COMPRESSED, compressedFor, GZIP, gzippedApart, type Chunks } from '../files/compress.js';
import { SUCCESS_MARK, withoutPartitions } from '../files/folder-names.js';
import type { Outputs } from '../files/outputs.js';
import { assertNoTerminal, type Sink } from '../files/sink.js';
import { jointAfter } from '../formats/copy.js';
import type { Copy, Excerpt, InputFile } from '../formats/format.js';
import { byFormat, formatByEnding, formatOf } from '../formats/index.js';
import type { Collection } from '../records/collection.js';
import type { Monitor } from '../runtime/monitor.js';
import { listed, printable } from '../wording.js';
import { addedColumns, withColumns } from './added-columns.js';
import { describeCopies, tallyOf } from './folder-descriptions.js';

/** Writes the kept records, and resolves to false if their reader went away. */
export type KeptWriter = (excerpts: readonly Excerpt[]) => Promise<boolean>;

const CONTENT = 'the kept records';

/** One for each source of the first side. `files` are those of the sources. */
export function excerptsOf(
  { collection, files, pool }: { collection: Collection; files: readonly InputFile[] } & Pick<Excerpt, 'pool'>,
  isKept: (position: number) => boolean,
): Excerpt[] {
  return collection.extents.slice(0, collection.otherSide).map(({ source, first, last, end }, i) => ({
    file: files[i],
    count: last - first,
    start: source.layout.start,
    end,
    pool,
    isKept: (index) => isKept(first + index),
    offset: (index) => collection.offset(first + index),
    length: (index) => collection.length(first + index),
  }));
}

/** Whether there may be work for other threads in writing these. */
export const areKeptOnThreads = (files: readonly InputFile[]): boolean => files.some((file) => formatOf(file).tasks);

export function isFolder(path: string): boolean {
  return /[/\\]$/.test(path) || (statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false);
}

/** Equal for files whose records can go into one. */
export function shapeOf(file: InputFile): string {
  const { format, encoding, layout } = file;
  const shape = formatOf(file).shape?.(file) ?? [encoding, layout.dialect, layout.header, layout.root === undefined];
  return JSON.stringify([format, shape]);
}

function assertOneShape(files: readonly InputFile[]): void {
  const remedy = 'Pass a folder, as in -o unique/, to get one file for each input file.';
  const formats = files.map(formatOf);
  const loose = files.find((file) => formatOf(file).filePerRecord);
  if (loose) {
    const other = formats.every(({ filePerRecord }) => filePerRecord)
      ? ''
      : ` Or name the data files alone, without ${printable(loose.entries[0].relative)}.`;
    throw new UsageError(`files that are one record each cannot go into one file.\n${remedy}${other}`);
  }
  const alone = files.length > 1 && formats.find(({ standsAlone }) => standsAlone)?.standsAlone;
  if (alone) throw new UsageError(`${alone} cannot go into one file with other inputs.\n${remedy}`);
  const [first, ...others] = files.filter(({ bytes }) => bytes.size > 0);
  const odd = others.find((file) => shapeOf(file) !== shapeOf(first));
  if (!odd) return;
  const names = `${first.bytes.name} and ${odd.bytes.name}`;
  throw new UsageError(
    `${names} differ in format, encoding, quoting or columns, so their records cannot go into one file.\n${remedy}`,
  );
}

/** Whether nothing would be left of its file. Such a one is left out of a partition, as pyarrow stops at it. */
export const isEmptied = (excerpt: Excerpt): boolean =>
  !!formatOf(excerpt.file).splittable && excerpt.file.layout.start === 0 && !jointAfter(excerpt);

/** All excerpts have one shape. */
export function encodeKept(excerpts: readonly Excerpt[]): Chunks {
  const model = (excerpts.find(({ count }) => count > 0) ?? excerpts.at(0))?.file;
  return model ? formatOf(model).keep(excerpts, model) : [];
}

/** The same, with each record in a gzip member of its own. Undefined unless the format asks for that. */
export function keptAsMembers(excerpts: readonly Excerpt[]): Chunks | undefined {
  const pieces = excerpts.length > 0 ? formatOf(excerpts[0].file).gzipMembers?.(excerpts) : undefined;
  return pieces && gzippedApart(pieces);
}

/** Says what cannot be kept. Without a sink, each file gets one of its own. */
export async function checkKept(
  files: readonly InputFile[],
  monitor: Monitor,
  marks: boolean,
  sink?: Sink,
): Promise<void> {
  for (const [format, own] of byFormat(files)) {
    if (sink && format.binary) assertNoTerminal(sink, format.extension);
    await format.checkKept?.(own, monitor, !!sink, marks);
  }
}

async function* reported(chunks: Chunks, { monitor }: Outputs): AsyncGenerator<string | Uint8Array> {
  let done = 0;
  for await (const chunk of chunks) {
    yield chunk;
    monitor.progress({ stage: 'writing', unit: 'bytes', done: (done += chunk.length) });
  }
}

/** A name such as `a.parquet.gzip` may tell the codec of the pages, while the file around them is plain. */
const isNamedForCodec = (file: InputFile): boolean =>
  !!formatOf(file).binary && !file.stored.compression && COMPRESSED.test(file.stored.bytes.name);

/** Compressed as the name asks. */
function keptFor(path: string, excerpts: readonly Excerpt[], outputs: Outputs): Chunks {
  if (excerpts.some(({ file }) => isNamedForCodec(file))) return reported(encodeKept(excerpts), outputs);
  const members = GZIP.test(path) && keptAsMembers(excerpts);
  return members ? reported(members, outputs) : compressedFor(path, reported(encodeKept(excerpts), outputs));
}

async function intoFile(
  sink: Sink,
  files: readonly InputFile[],
  outputs: Outputs,
  marks: boolean,
): Promise<KeptWriter> {
  const path = sink.name;
  assertOneShape(files);
  const hasBytes = ({ stored }: InputFile): boolean => stored.bytes.size > 0;
  addedColumns(files.filter(hasBytes));
  await checkKept(files, outputs.monitor, marks, sink);
  const promised = formatByEnding(path.replace(COMPRESSED, ''));
  const filled = files.find(({ bytes }) => bytes.size > 0);
  const written = filled && (formatByEnding(`copy.${formatOf(filled).extension}`) ?? formatOf(filled));
  if (promised && written && promised !== written && promised !== formatByEnding(files[0].stored.name)) {
    outputs.monitor.warn(
      `${path} will hold ${written.name}, whatever its ending says, as dedup copies records unchanged.`,
    );
  }
  return (excerpts) => {
    // The first pass may have found another encoding.
    assertOneShape(files);
    const added = addedColumns(files.filter(hasBytes));
    const widened = excerpts.map((excerpt) => withColumns(excerpt, added.get(excerpt.file)));
    return outputs.write(sink, keptFor(path, widened, outputs));
  };
}

/** The input's own name, unless it was packed in a way that is not written. */
function nameInFolder({ entries: [entry], stored, format }: InputFile): string {
  if (entry?.member) return entry.relative;
  if (!entry?.stats) return `${entry?.relative ?? 'records'}.${formatOf({ format }).extension}`;
  if (!stored.compression || COMPRESSED.test(entry.relative)) return entry.relative;
  return join(dirname(entry.relative), basename(stored.name));
}

function warnOfPlainCopies(files: readonly InputFile[], targets: readonly string[][], { monitor }: Outputs): void {
  const plain = files.flatMap(({ stored, entries }, i) =>
    targets[i].filter((path, j) => (stored.compression ?? entries[j]?.member) && !COMPRESSED.test(path)),
  );
  if (plain.length === 0) return;
  const names = listed(plain.map(printable), 'and', 3);
  monitor.warn(`${names} will not be compressed: in a folder, only .gz and .zst files are packed as they came.`);
}

async function intoFolder(
  folder: string,
  files: readonly InputFile[],
  outputs: Outputs,
  isMarking: boolean,
): Promise<KeptWriter> {
  await checkKept(files, outputs.monitor, isMarking);
  const targets = files.map((file) => {
    const names = formatOf(file).filePerRecord ? file.entries.map(({ relative }) => relative) : [nameInFolder(file)];
    return names.map((name) => join(folder, name));
  });
  targets.forEach((paths, i) =>
    paths.forEach((path, j) => {
      const entry = files[i].entries.at(j);
      outputs.reserve(path, `${CONTENT} of ${(entry?.member ? entry.id : entry?.path) ?? 'the input'}`);
    }),
  );
  warnOfPlainCopies(files, targets, outputs);
  // Without its mark, what was one file in parts would be read back as a document.
  const marks = new Set(
    files.flatMap(({ entries }, i) =>
      entries[0]?.parts ? join(withoutPartitions(dirname(targets[i][0])), SUCCESS_MARK) : [],
    ),
  );
  for (const mark of marks) outputs.reserve(mark, CONTENT);

  return async (excerpts) => {
    const copies: Copy[] = [];
    for (const [i, excerpt] of excerpts.entries()) {
      const { file } = excerpt;
      const format = formatOf(file);
      if (file.layout.constants && isEmptied(excerpt) && !existsSync(targets[i][0])) continue;
      for (const [index, path] of targets[i].entries()) {
        if (!format.filePerRecord) {
          const size = await outputs.writeReserved(path, keptFor(path, [excerpt], outputs));
          const tally = tallyOf(excerpt);
          if (tally) copies.push({ ...tally, source: file.entries[0].path, target: nameInFolder(file), size });
        } else if (excerpt.isKept(index)) {
          const rewritten = excerpt.rewritten?.(index);
          const alone = { ...file, entries: [file.entries[index]] };
          await outputs.writeReserved(path, rewritten ? compressedFor(path, [rewritten]) : format.keep([], alone));
        }
      }
    }
    for (const mark of marks) await outputs.writeReserved(mark, []);
    for (const [name, content] of describeCopies(copies)) {
      outputs.reserve(join(folder, name), `a description of ${CONTENT}`);
      await outputs.writeReserved(join(folder, name), [content]);
    }
    return true;
  };
}

export interface KeptPlace {
  /** Unless it is a folder. */
  sink?: Sink;
  /** Says what cannot be done or kept, before the work starts. */
  prepare(files: readonly InputFile[]): Promise<KeptWriter>;
}

/** `marks` says that no record will go. */
export function openKept(path: string, outputs: Outputs, marks = false): KeptPlace {
  if (isFolder(path)) {
    outputs.makeFolder(path);
    return { prepare: (files) => intoFolder(path, files, outputs, marks) };
  }
  const sink = outputs.open(path, CONTENT);
  return { sink, prepare: (files) => intoFile(sink, files, outputs, marks) };
}
