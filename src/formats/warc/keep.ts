// Copies all records but those of the removed pages. So a request or a metadata record outlasts its response, and the
// receipts name all that went.

import { chunksOf, LF, readBytes } from '../../runtime/bytes.js';
import type { Excerpt } from '../format.js';

export interface Crawl {
  /** Where each record ends, and the next one starts. */
  ends: number[];
  /** The numbers of the records that are compared. */
  pages: number[];
  revisits: number;
}

/** The bytes of each record that stays. */
export function* keptRecords(excerpts: readonly Excerpt<Crawl>[]): Generator<Iterable<Uint8Array>> {
  for (const excerpt of excerpts) {
    const { bytes } = excerpt.file.stored;
    const { ends, pages } = excerpt.file.detail!;
    const removed = new Set(pages.filter((_, index) => !excerpt.isKept(index)));
    function* copy(start: number, end: number): Generator<Uint8Array> {
      yield* chunksOf(bytes, start, end);
      // Another file's records may follow.
      if (end === bytes.size && readBytes(bytes, end - 1, 1)[0] !== LF) yield Buffer.from('\r\n\r\n');
    }
    for (const [number, end] of ends.entries()) if (!removed.has(number)) yield copy(ends[number - 1] ?? 0, end);
  }
}
