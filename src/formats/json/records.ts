// Records that a program passes in. They are stored as JSON Lines, and from there on read as any file is.

import { InputError } from '../../errors.js';
import { UTF8 } from '../../files/encoding/marks.js';
import type { Records } from '../../files/given.js';
import { Syntax } from '../../kernel/codes.js';
import { copyKept, reencoder } from '../copy.js';
import type { Format, InputFile, Opening } from '../format.js';

export const records: Format = {
  name: 'records',
  title: 'records',
  endings: [],
  extension: 'jsonl',
  keep: copyKept,
  rewriter: reencoder,
  takesMarks: true,
};

const CHUNK_LENGTH = 1 << 18;

function toJson(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch {
    // Only now, as a replacer makes every record several times slower.
    return JSON.stringify(value, (_, inner: unknown) => (typeof inner === 'bigint' ? String(inner) : inner));
  }
}

async function* asJsonLines(given: Records): AsyncGenerator<Buffer> {
  let pending = '';
  let number = 0;
  const add = (record: unknown): boolean => {
    number++;
    if (typeof record !== 'object' || record === null || Array.isArray(record)) {
      throw new InputError(
        `record ${number} is not an object.\nPass records as { id, text }, or files as an array of paths.`,
      );
    }
    pending += `${toJson(record)}\n`;
    return pending.length >= CHUNK_LENGTH;
  };
  const take = (): Buffer => {
    const chunk = Buffer.from(pending);
    pending = '';
    return chunk;
  };

  if (Symbol.iterator in given) {
    for (const record of given) if (add(record)) yield take();
  } else {
    for await (const record of given) if (add(record)) yield take();
  }
  yield take();
}

function merged(value: unknown, trimmed: unknown): unknown {
  if (typeof value === 'string') return trimmed;
  if (typeof value !== 'object' || value === null || toJson(value) === JSON.stringify(trimmed)) return value;
  if ('toJSON' in value || typeof trimmed !== 'object') return trimmed;
  const members = trimmed as Record<string, unknown>;
  if (Array.isArray(value)) return value.map((item, i) => merged(item, members[i]));
  const copy = Object.entries(value).map(([key, inner]) => [key, merged(inner, members[key])] as const);
  return Object.setPrototypeOf(Object.fromEntries(copy), Object.getPrototypeOf(value) as object | null);
}

/** A copy of a record with the strings of its trimmed line. What JSON cannot hold, such as a date, stays as it is. */
export function withStringsOf(line: Buffer, record: object): object {
  return merged(record, JSON.parse(line.toString())) as object;
}

/** Stores JSON Lines that stand for no one file. */
export async function gathered(
  format: Format,
  name: string,
  lines: AsyncIterable<Buffer>,
  opening: Opening,
): Promise<InputFile> {
  const bytes = await opening.scratch.store(name, opening.monitor.watch(lines));
  const reading = { format: format.name, bytes, layout: { syntax: Syntax.JsonLines, start: 0 } };
  return { ...reading, stored: { bytes, name }, encoding: UTF8, encodingChecked: true, entries: [] };
}

export function openRecords(given: Records, opening: Opening): Promise<InputFile> {
  return gathered(records, 'records', asJsonLines(given), opening);
}
