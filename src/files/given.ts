// What a caller may pass as input.

import { UsageError } from '../errors.js';

/** Other properties can be named in `text`, `id` and `show`. An array of strings is taken as ready tokens. */
export interface TextRecord {
  id?: string | number | bigint | undefined;
  text?: string | readonly string[] | null | undefined;
}

export type Records<Item = object> = Iterable<Item & TextRecord> | AsyncIterable<Item & TextRecord>;

/** One path or several: files, folders, globs, or `-` for standard input. */
export type Paths = string | readonly string[];

export type Input = Paths | Records;

export const STANDARD_STREAM = '-';

/** The paths, or undefined for records. */
export function pathsOf(input: Input): readonly string[] | undefined {
  if (typeof input === 'string') return [input];
  if (typeof input !== 'object' || input === null || !(Symbol.iterator in input || Symbol.asyncIterator in input)) {
    throw new UsageError('the input must be a path, an array of paths, or an iterable of { id, text }.');
  }
  return Array.isArray(input) && input.length > 0 && input.every((item) => typeof item === 'string')
    ? input
    : undefined;
}

/** Passes records on, and keeps them to be returned. */
export async function* remembered(records: Records, into: object[]): AsyncGenerator<object> {
  for await (const record of records) {
    into.push(record);
    yield record;
  }
}
