// The files that describe the kept records, where a format has its own kind of folder.

import { createHash } from 'node:crypto';
import type { Copy, Excerpt, Tally } from '../formats/format.js';
import { formatOf, FORMATS } from '../formats/index.js';
import { valueAt } from '../formats/widening.js';

/** Undefined unless the file's format has folders to describe, and the file lies in one as it is. */
export function tallyOf(excerpt: Excerpt): Tally | undefined {
  const { file, count, added = [] } = excerpt;
  if (!formatOf(file).folders || file.stored.compression || file.stored.member) return undefined;
  const flags = new Uint8Array(count).map((_, index) => Number(excerpt.isKept(index)));
  const digest = createHash('sha256').update(flags);
  for (const column of added) for (let index = 0; index < count; index++) digest.update(`${valueAt(column, index)}\n`);
  for (let index = 0; excerpt.rewritten && index < count; index++) digest.update(excerpt.rewritten(index) ?? '\n');
  return {
    format: file.format,
    records: flags.reduce((sum, flag) => sum + flag, 0),
    digest: digest.digest('hex'),
    added: added.map(({ name, type }) => ({ name, type })),
  };
}

export function describeCopies(copies: readonly Copy[]): [path: string, content: string][] {
  return FORMATS.flatMap(({ name, folders }) => [
    ...(folders?.describe(copies.filter(({ format }) => format === name)) ?? []),
  ]);
}
