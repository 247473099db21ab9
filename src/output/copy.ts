// Writes the kept records, by copying their files without the bytes of the others.

import { UsageError } from '../errors.js';
import { chunksOf, CR, LF, readBytes } from '../input/bytes.js';
import type { Document } from '../input/source.js';
import { Syntax } from '../kernel/codes.js';

/** A document, where its records end, and the ascending byte ranges to leave out. */
export interface Excerpt {
  document: Document;
  end: number;
  cuts: Iterable<readonly [start: number, end: number]>;
}

function shapeOf({ layout }: Document): string {
  return JSON.stringify([layout.syntax, layout.dialect, layout.header, layout.root === undefined]);
}

/** One file has one format and one header. */
export function assertOneShape(documents: readonly Document[]): void {
  const [first, ...others] = documents.filter(({ bytes }) => bytes.size > 0);
  const odd = others.find((document) => shapeOf(document) !== shapeOf(first));
  if (!odd) return;
  throw new UsageError(
    `${first.bytes.name} and ${odd.bytes.name} differ in format or columns, so their records cannot go into one file.\n` +
      'Bring them to the same form first.',
  );
}

/** Closes up each chunk over the cuts, so that a chunk makes one write however many there are. */
function* keptBytes({ document, end, cuts }: Excerpt, start: number): Generator<Buffer> {
  const remaining = cuts[Symbol.iterator]();
  let cut = remaining.next();
  let base = start;
  for (const chunk of chunksOf(document.bytes, start, end)) {
    let read = 0;
    let length = 0;
    while (read < chunk.length) {
      const stop = cut.done ? chunk.length : Math.min(Math.max(cut.value[0] - base, read), chunk.length);
      if (length < read) chunk.copyWithin(length, read, stop);
      length += stop - read;
      if (cut.done || stop === chunk.length) break;
      read = cut.value[1] - base;
      if (read <= chunk.length) cut = remaining.next();
    }
    base += chunk.length;
    if (length > 0) yield chunk.subarray(0, length);
  }
}

/** The first document gives what comes before and after the records. */
export function* copyKept(excerpts: readonly Excerpt[]): Generator<Buffer> {
  const filled = excerpts.filter(({ document }) => document.bytes.size > 0);
  if (filled.length === 0) return;
  const [{ document: frame, end: frameEnd }] = filled;
  const lineBreak = /\r\n|\r|\n/.exec(readBytes(frame.bytes, 0, 1 << 16).toString('latin1'))?.[0] ?? '\n';

  let lastByte = LF;
  for (const excerpt of filled) {
    // A file's last record may lack its line break, and would run into the next file's first.
    let unended = lastByte !== LF && lastByte !== CR && frame.layout.syntax !== Syntax.Xml;
    for (const chunk of keptBytes(excerpt, excerpt === filled[0] ? 0 : excerpt.document.layout.start)) {
      if (unended) yield Buffer.from(lineBreak);
      unended = false;
      lastByte = chunk[chunk.length - 1];
      yield chunk;
    }
  }
  yield* chunksOf(frame.bytes, frameEnd);
}
