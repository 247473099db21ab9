// The files of a model, wherever they lie.

import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { explained, InputError } from '../errors.js';

export interface ModelFiles {
  name: string;
  /** The path on this machine of the first of these files that the model has. One that is at hand goes before others. */
  find(...choices: string[]): Promise<string | undefined>;
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function folderFiles(name: string, folder: string): ModelFiles {
  return { name, find: (...choices) => Promise.resolve(choices.map((file) => join(folder, file)).find(isFile)) };
}

export async function required(files: ModelFiles, ...choices: string[]): Promise<string> {
  const path = await files.find(...choices);
  if (path) return path;
  throw new InputError(
    `the model ${files.name} has no ${choices[0]}.\n` +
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
