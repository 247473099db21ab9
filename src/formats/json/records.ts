// Records that a program passes in. They are stored as JSON Lines, and from there on read as any file is.

import { InputError } from '../../errors.js';
import { UTF8 } from '../../files/encoding/marks.js';
import type { Records } from '../../files/given.js';
import { Syntax } from '../../kernel/codes.js';
import { copyKept } from '../copy.js';
import type { Format, InputFile, Opening } from '../format.js';

export const records: Format = { name: 'records', title: 'records', endings: [], extension: 'jsonl', keep: copyKept };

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
