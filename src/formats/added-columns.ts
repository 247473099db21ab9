// Copies the kept records of CSV, JSON and XML with more columns. Their own bytes stay as they were stored.

import { InputError } from '../errors.js';
import { encoderFor } from '../files/encoding/encode.js';
import { UTF8 } from '../files/encoding/marks.js';
import { storedOffsets } from '../files/encoding/offsets.js';
import { Quoting, Syntax } from '../kernel/codes.js';
import { ByteReader, readBytes } from '../runtime/bytes.js';
import { quoted } from '../wording.js';
import { headerInsertions, needsQuotes, rowWidener } from './csv/added-columns.js';
import type { AddedColumn, Excerpt, Format, InputFile } from './format.js';
import { objectWidener } from './json/added-columns.js';
import type { Insertion, Widener } from './widening.js';
import { elementWidener } from './xml/added-columns.js';

const CHUNK_SIZE = 1 << 18;

/** A stretch of the bytes that the kernel scanned, new text, or bytes to write as they are. */
type Piece = [start: number, end: number] | string | Buffer;

export const takesColumns: Required<Format>['takesColumns'] = ({ encoding, layout }) => {
  const { dialect, constants = [] } = layout;
  if (encoding !== UTF8) return false;
  return dialect?.quoting !== Quoting.None || ![...constants].flat().some((text) => needsQuotes(text ?? '', dialect));
};

const unwritable = ({ bytes, encoding }: InputFile, cells: string): InputError =>
  new InputError(
    `${bytes.name} is ${encoding}, in which the cells ${quoted(cells)} cannot be written.\nConvert it to UTF-8, or name a column of plainer ids with --id or --against-id.`,
  );

/** Returns a function that joins pieces in the file's own encoding. They ascend from call to call, and lie in `window`. */
async function pieceEncoderFor(
  file: InputFile,
): Promise<(pieces: readonly Piece[], window: Buffer, base: number) => Buffer> {
  const { bytes, stored, encoding } = file;
  const encode = await encoderFor(encoding);
  const storedOffset = storedOffsets(bytes, stored.bytes, encoding);
  // Most records get the same text as the one before.
  let last: [text: string, encoded: Buffer] = ['', Buffer.alloc(0)];
  return (pieces, window, base) => {
    const start = storedOffset(base);
    let end = start;
    const parts = pieces.map((piece) => {
      if (Buffer.isBuffer(piece)) return piece;
      if (typeof piece !== 'string') return [storedOffset(piece[0]) - start, (end = storedOffset(piece[1])) - start];
      if (piece !== last[0]) last = [piece, encode(Buffer.from(piece), bytes.name, () => unwritable(file, piece))];
      return last[1];
    });
    const source = encoding === UTF8 ? window : readBytes(stored.bytes, start, end - start);
    return Buffer.concat(parts.map((part) => (Array.isArray(part) ? source.subarray(part[0], part[1]) : part)));
  };
}

/** What comes before the records. */
export async function* widenedHead(file: InputFile, added: readonly AddedColumn[]): AsyncGenerator<Buffer> {
  const head = readBytes(file.bytes, 0, file.layout.start);
  const pieces: Piece[] = [];
  let at = 0;
  for (const [offset, text] of file.layout.dialect ? headerInsertions(file, head, added) : [])
    pieces.push([at, (at = offset)], text);
  yield (await pieceEncoderFor(file))([...pieces, [at, head.length]], head, 0);
}

/** For a record that `trim` has rewritten. It is UTF-8, as no other file takes partition columns. */
function inserted(record: Buffer, insertions: readonly Insertion[]): Piece[] {
  let at = 0;
  return [...insertions.flatMap(([offset, text]) => [record.subarray(at, (at = offset)), text]), record.subarray(at)];
}

function widenerOf(file: InputFile, added: readonly AddedColumn[]): Widener {
  if (file.layout.dialect) return rowWidener(file, added);
  return file.layout.syntax === Syntax.Xml ? elementWidener(added) : objectWidener(file, added);
}

/** From the offset `at` on. What lies between the records stays, as in a plain copy. */
export async function* widenedRecords(
  excerpt: Excerpt,
  added: readonly AddedColumn[],
  at: number,
): AsyncGenerator<Buffer> {
  const [widen, join] = [widenerOf(excerpt.file, added), await pieceEncoderFor(excerpt.file)];
  const reader = new ByteReader(excerpt.file.bytes);
  const endOf = (index: number): number => excerpt.offset(index) + excerpt.length(index);
  let index = 0;
  while (index < excerpt.count && endOf(index) <= at) index++;
  try {
    while (index < excerpt.count) {
      const base = at;
      const window = reader.read(base, Math.max(CHUNK_SIZE, endOf(index) - base));
      const pieces: Piece[] = [];
      for (; index < excerpt.count && endOf(index) <= base + window.length; index++) {
        const start = Math.max(excerpt.offset(index), at);
        const rewritten = excerpt.isKept(index) && excerpt.rewritten?.(index);
        if (rewritten || !excerpt.isKept(index)) {
          pieces.push([at, start]);
          if (rewritten) pieces.push(...inserted(rewritten, widen(rewritten, index)));
          at = endOf(index);
        } else {
          for (const [offset, text] of widen(window.subarray(start - base, endOf(index) - base), index))
            pieces.push([at, (at = start + offset)], text);
        }
      }
      pieces.push([at, (at = endOf(index - 1))]);
      yield join(pieces, window, base);
    }
    yield join([[at, excerpt.end]], reader.read(at, excerpt.end - at), at);
  } finally {
    reader.close();
  }
}
