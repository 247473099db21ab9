// Opens a job's files on an executor.

import { statSync } from 'node:fs';
import { InputError, UsageError } from '../../errors.js';
import type { InputFile } from '../../formats/format.js';
import { formatOf } from '../../formats/index.js';
import type { Source } from '../../formats/source.js';
import { convertAll } from '../../input/convert.js';
import { openFiles } from '../../input/open.js';
import type { Selection } from '../../kernel/scanner.js';
import type { ReadSettings } from '../../pipeline/scan.js';
import type { Collection } from '../../records/collection.js';
import { scanSources } from '../../run/read.js';
import { changedWhileRead, chunksOf, concatenated, type Bytes } from '../../runtime/bytes.js';
import type { Named } from './spec.js';
import type { PartitionTask } from './task.js';

/** Finds the records and their faults, and reads no text. */
export const NO_COLUMNS: Selection = { fields: [], text: [], id: -1, show: [], where: [] };

export function bytesOf({ spec, remote }: PartitionTask, index: number): Bytes {
  const named = spec.named[index];
  const sent = remote.get(index);
  if (!sent || !('base' in sent) || !named.parts?.some(({ seam }) => seam)) return sent ?? sharedBytes(named);
  // What Spark has sent has holes where the seams belong.
  let end = sent.base;
  const pieces = named.parts.map((part): Bytes => {
    end += part.size;
    return part.seam ? sharedBytes(part) : { ...sent, size: part.size, base: end - part.size };
  });
  return concatenated(named.name, pieces);
}

function sharedBytes({ name, path, parts, seam, size }: Named): Bytes {
  if (parts) return concatenated(name, parts.map(sharedBytes));
  // A seam, or an empty URI.
  if (path === undefined) return { name, size, memory: seam ?? new Uint8Array() };
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats)
    throw new InputError(
      `an executor cannot see ${path}.\nPut the input on a file system that all machines share, or name it by a URI.`,
      { cause: 'ENOENT' },
    );
  if (stats.size !== size) throw changedWhileRead(name);
  return { name, size, path };
}

/** Unpacks and decodes it, as the local engine does. */
export async function openNamed(task: PartitionTask, index: number): Promise<InputFile[]> {
  const { name, relative = name, found, parts } = task.spec.named[index];
  const entry = {
    path: name,
    id: name,
    relative,
    found,
    content: bytesOf(task, index),
    ...(parts && { parts: [] }),
  };
  const { files, binary } = await openFiles({ entries: [entry], passedOver: 0 }, task.opening);
  if (binary > 0 || files.some((file) => formatOf(file).filePerRecord)) throw notData(name);
  return files;
}

export function notData(name: string): UsageError {
  return new UsageError(
    `${name} is no file of records, and --engine spark reads only those.\nName the data files with a glob or their --input-format, or use the local engine.`,
  );
}

/** A file as it was surveyed, without its bytes. */
export function unopened({ spec }: PartitionTask, index: number): InputFile {
  return { ...spec.files[index].head, encodingChecked: false, entries: [] };
}

/** A splittable file is taken as it was surveyed. Any other is opened anew. */
export async function openFile(task: PartitionTask, index: number, selection: Selection): Promise<InputFile> {
  const { named, member, head, splittable } = task.spec.files[index];
  if (splittable) {
    const bytes = bytesOf(task, named);
    return { ...unopened(task, index), bytes, stored: { ...head.stored, bytes } };
  }
  const file = (await openNamed(task, named))[member];
  await convertAll([file], [selection], {
    opening: task.opening,
    pool: task.pool,
    splitSize: task.spec.settings.splitSize,
  });
  // The stages read records in any order.
  if ('packing' in file.bytes) file.bytes = await task.opening.scratch.store(file.bytes.name, chunksOf(file.bytes));
  return file;
}

/** The first pass. A source that is a whole file may be detected again, which changes `files`. */
export function readSources(
  { pool, opening, spec }: PartitionTask,
  files: InputFile[],
  sources: Source[],
  otherSide?: number,
  how?: Pick<ReadSettings, 'lookup' | 'statusOnly'>,
): Promise<Collection> {
  return scanSources({ pool, opening, files, sources, otherSide }, { ...spec.settings, ...how });
}
