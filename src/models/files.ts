// The files of a model, wherever they lie.

import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { explained, InputError } from '../errors.js';

export interface ModelFiles {
  name: string;
  /** The path of a file on this machine, or nothing if the model has no such file. */
  find(file: string): Promise<string | undefined>;
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function folderFiles(name: string, folder: string): ModelFiles {
  return { name, find: (file) => Promise.resolve(isFile(join(folder, file)) ? join(folder, file) : undefined) };
}

/** The path of the first of these files that the model has. */
export async function required(files: ModelFiles, ...choices: string[]): Promise<string> {
  for (const file of choices) {
    const path = await files.find(file);
    if (path) return path;
  }
  throw new InputError(
    `the model ${files.name} has no ${choices.join(' or ')}.\n` +
      "Name a static model in Model2Vec's format, or a sentence transformer in ONNX.",
  );
}

export function damaged(path: string, fault: string): InputError {
  return new InputError(`${path} is damaged: ${fault}.\nDelete it, and get the model again.`);
}

/** A clone made without Git LFS has a short note in place of each large file. */
export function refusePointer(path: string, head: Buffer): void {
  if (head.toString('latin1', 0, 23) === 'version https://git-lfs')
    throw new InputError(`${path} is only a Git LFS pointer.\nRun "git lfs pull" in the model's folder.`);
}

export function readFile(path: string): Buffer {
  try {
    const bytes = readFileSync(path);
    refusePointer(path, bytes);
    return bytes;
  } catch (error) {
    throw explained(error, 'read', path);
  }
}

export function parseJson<Shape>(path: string, bytes: Buffer): Shape {
  let value: unknown;
  try {
    value = JSON.parse(bytes.toString());
  } catch {
    throw damaged(path, 'it is not JSON');
  }
  if (typeof value !== 'object' || value === null) throw damaged(path, 'it holds no settings');
  return value as Shape;
}

export async function readJson<Shape>(files: ModelFiles, file: string): Promise<Shape | undefined> {
  const path = await files.find(file);
  return path === undefined ? undefined : parseJson<Shape>(path, readFile(path));
}

/** A copy that threads share. */
export function shared(bytes: Uint8Array): Uint8Array {
  const copy = new Uint8Array(new SharedArrayBuffer(bytes.length));
  copy.set(bytes);
  return copy;
}
