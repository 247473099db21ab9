// Records that a program passes in. They are stored as JSON Lines, and from there on read as any file is.

import { InputError } from '../../errors.js';

const CHUNK_LENGTH = 1 << 18;

function toJson(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch {
    // Only now, as a replacer makes every record several times slower.
    return JSON.stringify(value, (_, inner: unknown) => (typeof inner === 'bigint' ? String(inner) : inner));
  }
}

export async function* asJsonLines(records: Iterable<unknown> | AsyncIterable<unknown>): AsyncGenerator<Buffer> {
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

  if (Symbol.iterator in records) {
    for (const record of records) if (add(record)) yield take();
  } else {
    for await (const record of records) if (add(record)) yield take();
  }
  yield take();
}
