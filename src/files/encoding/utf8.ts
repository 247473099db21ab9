// Tells UTF-8 with stray bytes from text in another encoding.

import { isAscii, isUtf8 } from 'node:buffer';

export interface Utf8Counts {
  /** Sound characters outside ASCII. */
  good: number;
  /** Bytes that belong to none. */
  bad: number;
  /** The first stretches of text with bad bytes. None cuts a word in two, unless it is very long. */
  samples: Buffer[];
}

/** Fewer bad bytes than this tell little about a code page. */
export const THIN_EVIDENCE = 16;

const SAMPLE_SIZE = 1 << 16;
/** The words around an accent tell its language. */
const CONTEXT = 24;
const WORD_REACH = 64;

function sizeAt(bytes: Uint8Array, at: number): number {
  const lead = bytes[at];
  const size = lead < 0xc2 ? 0 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : lead < 0xf5 ? 4 : 0;
  for (let i = 1; i < size; i++) if ((bytes[at + i] & 0xc0) !== 0x80) return 0;
  // Only these four can start an overlong form, a surrogate or too high a code point.
  const risky = lead === 0xe0 || lead === 0xed || lead === 0xf0 || lead === 0xf4;
  return risky && !isUtf8(bytes.subarray(at, at + size)) ? 0 : size;
}

/** How long the bytes are without a character that their end cuts in two. */
export function wholeLength(bytes: Uint8Array): number {
  for (let back = 1; back <= 3 && bytes[bytes.length - back] >= 0x80; back++) {
    if (bytes[bytes.length - back] >= 0xc0) return bytes.length - back;
  }
  return bytes.length;
}

/** No byte below `0` is ever part of a longer character, so these are safe places to cut. */
function wordsAround(bytes: Uint8Array, at: number, floor: number): [start: number, end: number] {
  let start = Math.max(at - CONTEXT, floor);
  let end = Math.min(at + CONTEXT, bytes.length);
  while (start > floor && bytes[start - 1] >= 0x30) start--;
  while (end < bytes.length && bytes[end] >= 0x30) end++;
  while (at - start > WORD_REACH && bytes[start] < 0x80) start++;
  return [start, Math.min(end, start + SAMPLE_SIZE)];
}

/** The chunks must not cut a character in two. */
export function countUtf8(chunks: Iterable<Uint8Array>): Utf8Counts {
  const samples: Buffer[] = [];
  let sampled = 0;
  let good = 0;
  let bad = 0;
  for (const chunk of chunks) {
    if (isAscii(chunk)) continue;
    for (let at = 0, taken = 0; at < chunk.length; at++) {
      if (chunk[at] < 0x80) continue;
      const size = sizeAt(chunk, at);
      if (size > 0) {
        good++;
        at += size - 1;
        continue;
      }
      bad++;
      if (at < taken || sampled >= SAMPLE_SIZE) continue;
      const [start, end] = wordsAround(chunk, at, taken);
      samples.push(Buffer.from(chunk.subarray(start, end)));
      sampled += end - start;
      taken = end;
    }
  }
  return { good, bad, samples };
}

/** Moves the cuts between chunks to where they harm no character. */
export function* alignedChunks(chunks: Iterable<Buffer>): Generator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  for (const chunk of chunks) {
    const joined = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    rest = joined.subarray(wholeLength(joined));
    yield joined.subarray(0, joined.length - rest.length);
  }
  yield rest;
}
