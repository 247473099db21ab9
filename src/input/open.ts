// Turns what the user named into documents that the kernel can scan.

import { createReadStream, statSync } from 'node:fs';
import { explained, UsageError } from '../errors.js';
import { Syntax } from '../kernel/codes.js';
import type { Monitor } from '../monitor.js';
import { changedWhileRead, type Bytes } from './bytes.js';
import { pathsOf, STANDARD_STREAM, type Input } from './given.js';
import { detectLayout, type InputFormat, type InputSettings } from './layout.js';
import type { RecordReader } from './reader.js';
import { asJsonLines } from './records.js';
import type { Scratch } from './scratch.js';
import type { Document } from './source.js';

export interface InputFile extends Document {
  format: InputFormat | 'records';
  /** When a file that is read in place was last changed. */
  modified?: number;
}

export interface Opening {
  settings: InputSettings;
  reader: RecordReader;
  scratch: Scratch;
  monitor: Monitor;
}

async function openPath(path: string, { settings, reader, scratch, monitor }: Opening): Promise<InputFile> {
  const name = path === STANDARD_STREAM ? 'standard input' : path;
  let bytes: Bytes;
  let modified: number | undefined;
  try {
    const stats = path === STANDARD_STREAM ? undefined : statSync(path);
    if (stats?.isFile()) {
      bytes = { name, size: stats.size, path };
      modified = stats.mtimeMs;
    } else {
      bytes = await scratch.store(name, monitor.watch(stats ? createReadStream(path) : process.stdin));
    }
  } catch (error) {
    throw explained(error, 'read', name);
  }
  return { bytes, modified, ...detectLayout(reader, bytes, settings) };
}

export async function openInput(input: Input, opening: Opening): Promise<InputFile[]> {
  const paths = pathsOf(input);
  if (!paths) {
    const bytes = await opening.scratch.store('records', opening.monitor.watch(asJsonLines(input)));
    return [{ bytes, format: 'records', layout: { syntax: Syntax.JsonLines, start: 0 } }];
  }
  if (paths.filter((path) => path === STANDARD_STREAM).length > 1) {
    throw new UsageError('standard input can be read only once.\nName - once.');
  }
  const files: InputFile[] = [];
  for (const path of paths) files.push(await openPath(path, opening));
  return files;
}

/** Files are read more than once, so one that has changed since it was opened gives no true result. */
export function assertUnchanged(files: readonly InputFile[]): void {
  for (const { bytes, modified } of files) {
    if (!('path' in bytes) || modified === undefined) continue;
    const stats = statSync(bytes.path, { throwIfNoEntry: false });
    if (stats?.size !== bytes.size || stats.mtimeMs !== modified) throw changedWhileRead(bytes.name);
  }
}
