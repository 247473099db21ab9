// Writes the kept records of text formats, by copying their files without the bytes of the others.
// A chunk holds only until the next is asked for.

import { encoderFor } from '../files/encoding/encode.js';
import { codeUnit } from '../files/encoding/marks.js';
import { storedOffsets } from '../files/encoding/offsets.js';
import { Syntax } from '../kernel/codes.js';
import { ByteReader, CR, LF, readBytes, readHead, type Bytes } from '../runtime/bytes.js';
import { widenedHead, widenedRecords } from './added-columns.js';
import type { Excerpt, InputFile, Rewriter } from './format.js';
import type { Document } from './source.js';

/** A rewritten record comes with the bytes to write in its place. */
type Range = [start: number, end: number, rewritten?: Buffer];

const CHUNK_SIZE = 1 << 18;
const COMMA = 0x2c;

/** What lies between the removed records. */
function* keptRanges(excerpt: Excerpt): Generator<Range> {
  let { start } = excerpt;
  for (let index = 0; index < excerpt.count; index++) {
    const rewritten = excerpt.rewritten?.(index);
    if (!rewritten && excerpt.isKept(index)) continue;
    if (excerpt.offset(index) > start) yield [start, excerpt.offset(index)];
    start = excerpt.offset(index) + excerpt.length(index);
    if (rewritten) yield [excerpt.offset(index), start, rewritten];
  }
  if (excerpt.end > start) yield [start, excerpt.end];
}

export function encodeAscii(text: string, encoding: string): Buffer {
  const { width, low } = codeUnit(encoding);
  const bytes = Buffer.alloc(text.length * width);
  for (let i = 0; i < text.length; i++) bytes[i * width + low] = text.charCodeAt(i);
  return bytes;
}

/** Reads ascending ranges in a file's own encoding, and gathers them into large chunks however small they are. */
function* copyRanges({ bytes, stored, encoding }: InputFile, ...lists: Iterable<Range>[]): Generator<Buffer> {
  const reader = new ByteReader(stored.bytes);
  const storedOffset = storedOffsets(bytes, stored.bytes, encoding);
  // One buffer for all chunks stays in the cache. It holds the file from `base` to `limit`, and what is kept of that
  // moves to its first `length` bytes.
  const buffer = Buffer.allocUnsafe(CHUNK_SIZE);
  let [base, limit, length] = [0, 0, 0];
  try {
    for (const ranges of lists) {
      for (const range of ranges) {
        const [start, end, rewritten] = [storedOffset(range[0]), storedOffset(range[1]), range[2]];
        if (rewritten) {
          // It must not overwrite what is still to be copied.
          if (length + rewritten.length <= Math.min(end, limit) - base) length += rewritten.copy(buffer, length);
          else {
            yield Buffer.concat([buffer.subarray(0, length), rewritten]);
            length = 0;
          }
          continue;
        }
        for (let at = start; at < end;) {
          if (at >= limit) {
            if (length > 0) yield buffer.subarray(0, length);
            [base, limit, length] = [at, Math.min(at + CHUNK_SIZE, stored.bytes.size), 0];
            reader.readInto(buffer.subarray(0, limit - base), base);
          }
          const stop = Math.min(end, limit);
          if (length < at - base) buffer.copyWithin(length, at - base, stop - base);
          length += stop - at;
          at = stop;
        }
      }
    }
    if (length > 0) yield buffer.subarray(0, length);
  } finally {
    reader.close();
  }
}

/** What comes before a file's records. */
export function copyHead({ file, added }: Excerpt): Iterable<Buffer> | AsyncIterable<Buffer> {
  return added ? widenedHead(file, added) : copyRanges(file, [[0, file.layout.start]]);
}

/** What comes after them. */
export function copyTail({ file, end }: Excerpt): Generator<Buffer> {
  return copyRanges(file, [[end, file.bytes.size]]);
}

/** `before` goes first if anything is kept. Undefined means that they go on from other records of their file. */
export async function* copyRecords(excerpt: Excerpt, before: string | undefined): AsyncGenerator<Buffer> {
  const { file } = excerpt;
  const ranges = keptRanges(excerpt);
  const first = ranges.next();
  if (first.done) return;
  // An element's bytes start with the comma before it, unless it is its file's first.
  if (before !== undefined && file.layout.syntax === Syntax.JsonArray && first.value[0] > file.layout.start) {
    const skipped = readBytes(file.bytes, first.value[0], 1 << 12).indexOf(COMMA) + 1;
    first.value[0] += skipped;
    first.value[2] &&= first.value[2].subarray(skipped * codeUnit(file.encoding).width);
  }
  if (before) yield encodeAscii(before, file.encoding);
  yield* excerpt.added
    ? widenedRecords(excerpt, excerpt.added, first.value[0])
    : copyRanges(file, [first.value], ranges);
}

/** What was written last, which decides what has to go before another file's records. */
export type Joint = 'head' | 'whole' | 'open line' | 'element';

const endsLine = (bytes: Bytes, offset: number): boolean => [LF, CR].includes(readBytes(bytes, offset - 1, 1)[0]);

/** Undefined if nothing is kept. */
export function jointAfter(excerpt: Excerpt): Joint | undefined {
  const { bytes, layout } = excerpt.file;
  let { end } = excerpt;
  for (let index = excerpt.count - 1; index >= 0 && !excerpt.isKept(index); index--) {
    if (excerpt.offset(index) + excerpt.length(index) === end) end = excerpt.offset(index);
    else break;
  }
  if (end === excerpt.start) return undefined;
  if (layout.syntax === Syntax.JsonArray) return 'element';
  return layout.syntax === Syntax.Xml || endsLine(bytes, end) ? 'whole' : 'open line';
}

/** What goes after each kind of joint, in an output that starts as this file does. */
export function seamsOf({ bytes, layout }: Document): Record<Joint, string> {
  const lineBreak = /\r\n|\r|\n/.exec(readHead(bytes).toString('latin1'))?.[0] ?? '\n';
  const hasOpenHeader = layout.dialect && layout.header?.length && layout.start > 3 && !endsLine(bytes, layout.start);
  return { head: hasOpenHeader ? lineBreak : '', whole: '', 'open line': lineBreak, element: ',' };
}

/** The first file gives what comes before and after the records. */
export async function* copyKept(excerpts: readonly Excerpt[]): AsyncGenerator<Buffer> {
  const filled = excerpts.filter(({ file }) => file.bytes.size > 0);
  if (filled.length === 0) return;
  const seams = seamsOf(filled[0].file);
  let joint: Joint = 'head';
  yield* copyHead(filled[0]);
  for (const excerpt of filled) {
    yield* copyRecords(excerpt, seams[joint]);
    joint = jointAfter(excerpt) ?? joint;
  }
  yield* copyTail(filled[0]);
}

/** A trimmed record only has to be in its file's encoding again. */
export async function reencoder({ encoding, bytes }: InputFile): Promise<Rewriter> {
  const encode = await encoderFor(encoding);
  return (record) => encode(record, bytes.name);
}
