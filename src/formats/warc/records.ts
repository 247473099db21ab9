// Finds the records of a WARC file (ISO 28500): a version line, named fields, an empty line, and a block of bytes.

import { InputError } from '../../errors.js';
import { ByteReader, CR, LF, type Bytes } from '../../runtime/bytes.js';
import { grouped } from '../../wording.js';

export const VERSION_LINE = /^WARC\/\d+\.\d+\r?\n/;
const LONGEST_HEADER = 1 << 20;
const WINDOW_SIZE = 4 << 20;

/** By name in lower case. */
export type Fields = Map<string, string>;

export interface WarcRecord {
  fields: Fields;
  /** Where the next record starts. */
  end: number;
  /** Of the block. */
  length: number;
  /** Up to `most` of the block's first bytes. */
  read: (most: number) => Buffer;
}

/** The header of a record or of an HTTP message. Undefined if no empty line ends it. */
export function parseHeader(bytes: Buffer): { fields: Fields; length: number } | undefined {
  const head = bytes.subarray(0, LONGEST_HEADER);
  let at = head.indexOf(LF) + 1;
  const fields: Fields = new Map();
  for (let name: string | undefined, end: number; (end = head.indexOf(LF, at)) >= 0; at = end + 1) {
    if (end === at || (end === at + 1 && head[at] === CR)) return { fields, length: end + 1 };
    const line = head.toString('utf8', at, end);
    const colon = line.indexOf(':');
    if (name && /^[ \t]/.test(line)) fields.set(name, `${fields.get(name)} ${line.trim()}`.trim());
    else if (colon > 0) fields.set((name = line.slice(0, colon).trim().toLowerCase()), line.slice(colon + 1).trim());
  }
  return undefined;
}

/** Together they cover every byte of the file. */
export function* recordsOf(bytes: Bytes): Generator<WarcRecord> {
  const reader = new ByteReader(bytes);
  let window: Buffer = Buffer.alloc(0);
  let base = 0;
  const read = (at: number, length: number): Buffer => {
    if (at < base || Math.min(at + length, bytes.size) > base + window.length)
      [window, base] = [reader.read(at, Math.max(length, WINDOW_SIZE)), at];
    return window.subarray(at - base, at - base + length);
  };
  try {
    for (let start = 0, number = 1; start < bytes.size; number++) {
      const damaged = (cause: string): InputError =>
        new InputError(
          `${bytes.name}, WARC record ${grouped(number)} at byte ${grouped(start)}: ${cause}.\nGet the file again, or mend the record.`,
        );
      const head = read(start, LONGEST_HEADER);
      if (!VERSION_LINE.test(head.toString('latin1', 0, 16))) {
        const suspect = number > 1 ? ', so the file is cut short or the Content-Length before it is wrong' : '';
        throw damaged(`it does not start with a line such as WARC/1.1${suspect}`);
      }
      const header = parseHeader(head);
      if (!header)
        throw damaged(head.length < LONGEST_HEADER ? 'the file is cut short in its header' : 'its header is over 1 MB');
      const declared = header.fields.get('content-length') ?? '';
      if (!/^\d+$/.test(declared)) throw damaged('it has no valid Content-Length');
      const [block, length] = [start + header.length, Number(declared)];
      if (block + length > bytes.size) throw damaged('the file is cut short in its content');
      // The standard asks for two line breaks here, and writers have strayed both ways.
      let end = block + length;
      while ([CR, LF].includes(read(end, 1)[0])) end++;
      yield { fields: header.fields, end, length, read: (most) => read(block, Math.min(most, length)) };
      start = end;
    }
  } finally {
    reader.close();
  }
}
