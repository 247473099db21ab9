// Writes the kept records of text formats, by copying their files without the bytes of the others.

import { ByteReader, CR, LF, readBytes, readHead } from '../input/bytes.js';
import { codeUnit } from '../input/encoding/marks.js';
import { storedOffsets } from '../input/encoding/offsets.js';
import type { InputFile } from '../input/open.js';
import { Syntax } from '../kernel/codes.js';

/** A file's records, by their index in it. Offsets are those of its UTF-8 bytes. */
export interface Excerpt {
  file: InputFile;
  count: number;
  /** Where the records end. */
  end: number;
  isKept(index: number): boolean;
  offset(index: number): number;
  length(index: number): number;
}

type Range = [start: number, end: number];

const CHUNK_SIZE = 1 << 20;
const COMMA = 0x2c;

/** What lies between the removed records. */
function* keptRanges(excerpt: Excerpt): Generator<Range> {
  let start = excerpt.file.layout.start;
  for (let index = 0; index < excerpt.count; index++) {
    if (excerpt.isKept(index)) continue;
    if (excerpt.offset(index) > start) yield [start, excerpt.offset(index)];
    start = excerpt.offset(index) + excerpt.length(index);
  }
  if (excerpt.end > start) yield [start, excerpt.end];
}

/** Reads ascending ranges in a file's own encoding, and gathers them into large chunks however small they are. */
class Copier {
  readonly #reader: ByteReader;
  readonly #stored: (offset: number) => number;
  #chunk: Buffer = Buffer.alloc(0);
  #base = 0;
  #length = 0;

  constructor(readonly file: InputFile) {
    this.#reader = new ByteReader(file.stored.bytes);
    this.#stored = storedOffsets(file.bytes, file.stored.bytes, file.encoding);
  }

  *copy(range: Range): Generator<Buffer> {
    const [start, end] = range.map((offset) => this.#stored(offset));
    for (let at = start; at < end;) {
      if (at >= this.#base + this.#chunk.length) {
        yield* this.flush();
        this.#chunk = this.#reader.read((this.#base = at), CHUNK_SIZE);
      }
      const stop = Math.min(end - this.#base, this.#chunk.length);
      if (this.#length < at - this.#base) this.#chunk.copyWithin(this.#length, at - this.#base, stop);
      this.#length += stop - (at - this.#base);
      at = this.#base + stop;
    }
  }

  *flush(): Generator<Buffer> {
    if (this.#length > 0) yield this.#chunk.subarray(0, this.#length);
    this.#chunk = Buffer.alloc(0);
    this.#length = 0;
  }

  close(): void {
    this.#reader.close();
  }
}

function encodeAscii(text: string, encoding: string): Buffer {
  const { width, low } = codeUnit(encoding);
  const bytes = Buffer.alloc(text.length * width);
  for (let i = 0; i < text.length; i++) bytes[i * width + low] = text.charCodeAt(i);
  return bytes;
}

/** The first file gives what comes before and after the records. */
export function* copyKept(excerpts: readonly Excerpt[]): Generator<Buffer> {
  const filled = excerpts.filter(({ file }) => file.bytes.size > 0);
  if (filled.length === 0) return;
  const { file: frame, end: frameEnd } = filled[0];
  const { syntax } = frame.layout;
  const lineBreak = /\r\n|\r|\n/.exec(readHead(frame.bytes).toString('latin1'))?.[0] ?? '\n';
  const endsLine = ({ bytes }: InputFile, offset: number): boolean =>
    [LF, CR].includes(readBytes(bytes, offset - 1, 1)[0]);

  const copiers = filled.map(({ file }) => new Copier(file));
  try {
    yield* copiers[0].copy([0, frame.layout.start]);
    // What has to go between all that is written and another file's records.
    let joint =
      frame.layout.dialect &&
      frame.layout.header?.length &&
      frame.layout.start > 3 &&
      !endsLine(frame, frame.layout.start)
        ? lineBreak
        : '';
    for (const [i, excerpt] of filled.entries()) {
      let end: number | undefined;
      for (const range of keptRanges(excerpt)) {
        if (end === undefined) {
          // An element's bytes start with the comma before it, unless it is its file's first.
          if (syntax === Syntax.JsonArray && range[0] > excerpt.file.layout.start) {
            range[0] += readBytes(excerpt.file.bytes, range[0], 1 << 12).indexOf(COMMA) + 1;
          }
          if (joint) yield encodeAscii(joint, frame.encoding);
        }
        yield* copiers[i].copy(range);
        end = range[1];
      }
      yield* copiers[i].flush();
      if (i > 0) copiers[i].close();
      if (end === undefined || syntax === Syntax.Xml) continue;
      joint = syntax === Syntax.JsonArray ? ',' : endsLine(excerpt.file, end) ? '' : lineBreak;
    }
    yield* copiers[0].copy([frameEnd, frame.bytes.size]);
    yield* copiers[0].flush();
  } finally {
    for (const copier of copiers) copier.close();
  }
}
