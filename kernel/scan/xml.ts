// The rows of a Stack Exchange dump: `<row Id="1" Body="..." />`. No entity of a DTD is ever expanded.

import { Cell, Found } from '../../src/kernel/codes';
import {
  AMPERSAND,
  APOSTROPHE,
  CR,
  EQUALS,
  equalTo,
  find,
  findAfter,
  GREATER,
  HASH,
  hexValue,
  isSpace,
  LESS,
  LF,
  LOWER_X,
  peek,
  QUOTE,
  SEMICOLON,
  skipBlanks,
  skipSpace,
  SLASH,
  spells,
} from '../bytes';
import { basicReference } from '../references';
import { encode, encodedSize, MAX_CODE_POINT } from '../utf8';
import { endLine, offer, scan, values } from './record';

let fault = Found.BrokenXml;
let valueEnd: usize = 0;

function fail(at: usize, why: Found = Found.BrokenXml): usize {
  scan.faultAt = at;
  fault = why;
  return 0;
}

const BLOCK: usize = 32;

function copyBlock(from: usize, to: usize): void {
  v128.store(to, v128.load(from));
  v128.store(to, v128.load(from, 16), 16);
}

function stopsIn(bytes: v128, quotes: v128): u32 {
  return i8x16.bitmask(v128.or(v128.or(equalTo(bytes, AMPERSAND), equalTo(bytes, LESS)), i8x16.eq(bytes, quotes)));
}

/**
 * Copies text and decodes basic references, sets `valueEnd`, and returns where something else stands, or `end`. Escaped
 * HTML is full of references, so all those in a block are found at once.
 */
function decodePlain(at: usize, end: usize, out: usize, quote: u8): usize {
  const quotes = i8x16.splat(quote);
  while (at < end) {
    const block = at;
    let stops = stopsIn(v128.load(at), quotes) | (stopsIn(v128.load(at, 16), quotes) << 16);
    if (end - block < BLOCK) stops |= 1 << (end - block);
    for (; stops; stops &= stops - 1) {
      const stop = block + ctz(stops);
      const basic = inline.always(basicReference(stop, end));
      copyBlock(at, out);
      out += stop - at;
      if (!basic) {
        valueEnd = out;
        return stop;
      }
      store<u8>(out++, basic >> 3);
      at = stop + (basic & 7);
    }
    const next = max(block + BLOCK, at);
    copyBlock(at, out);
    out += next - at;
    at = next;
  }
  valueEnd = out;
  return at;
}

let numericEnd: usize = 0;

/** What the `&#` at `at` stands for, which is no code point if it is broken. Sets `numericEnd`. */
function readNumeric(at: usize, end: usize): u32 {
  const radix: u32 = peek(at + 2, end) == LOWER_X ? 16 : 10;
  const digits = at + (radix == 16 ? 3 : 2);
  let point: u32 = 0;
  let last = digits;
  for (; <u32>hexValue(peek(last, end)) < radix && point <= MAX_CODE_POINT; last++) {
    point = point * radix + hexValue(load<u8>(last));
  }
  numericEnd = last + 1;
  return last == digits || peek(last, end) != SEMICOLON ? u32.MAX_VALUE : point;
}

/** The bytes of a sound reference, as `written << 3 | decoded`. */
export function referenceSizes(at: usize, end: usize): u32 {
  const basic = basicReference(at, end);
  if (basic) return ((basic & 7) << 3) | 1;
  const size = encodedSize(readNumeric(at, end));
  return ((numericEnd - at) << 3) | size;
}

/** Decodes the value whose opening quote is at `at` into `out`. Returns the byte after it, or 0. */
function readValue(at: usize, end: usize, out: usize): usize {
  const quote = load<u8>(at++);
  while (true) {
    at = decodePlain(at, end, out, quote);
    if (peek(at, end) != AMPERSAND) break;
    if (peek(at + 1, end) != HASH) return fail(at, Found.BadReference);
    const point = readNumeric(at, end);
    if (point > MAX_CODE_POINT) return fail(at, Found.BadReference);
    out = encode(valueEnd, point);
    at = numericEnd;
  }
  return peek(at, end) == quote ? at + 1 : fail(at);
}

function isNameByte(byte: u32): bool {
  return byte > APOSTROPHE && byte != SLASH && (byte < LESS || byte > GREATER);
}

function opensRow(at: usize, end: usize): bool {
  return spells(at, end, '<row') && !isNameByte(peek(at + 4, end));
}

/** Reads a row from behind its name. Returns the byte after it, or 0. */
function readRow(at: usize, end: usize): usize {
  let out = values.start;
  for (at = skipSpace(at, end); isNameByte(peek(at, end)); at = skipSpace(at, end)) {
    const name = at;
    while (isNameByte(peek(at, end))) at++;
    const nameEnd = at;
    at = skipSpace(at, end);
    if (peek(at, end) != EQUALS) return fail(at);
    at = skipSpace(at + 1, end);
    if (peek(at, end) != QUOTE && peek(at, end) != APOSTROPHE) return fail(at);
    const quote = at;
    at = readValue(at, end, out);
    if (!at) return 0;
    if (offer(name, nameEnd, Cell.Text, out, valueEnd, quote)) out = valueEnd;
  }
  if (spells(at, end, '/>')) return at + 2;
  if (peek(at, end) != GREATER) return fail(at);
  at = skipSpace(at + 1, end);
  if (!spells(at, end, '</row')) return fail(at);
  at = skipSpace(at + 5, end);
  return peek(at, end) == GREATER ? at + 1 : fail(at);
}

/** Gives up on what starts at `item`, to go on at the next row or at the end of the list. */
function recover(item: usize, end: usize): Found {
  let at = find(item + 1, end, LESS);
  while (at < end && !opensRow(at, end) && !closesList(at, end)) at = find(at + 1, end, LESS);
  if (at + 5 > end && !scan.atEnd) return Found.Incomplete;
  while (at < end && isSpace(load<u8>(at - 1)) && load<u8>(at - 1) != LF && load<u8>(at - 1) != CR) at--;
  scan.next = at;
  // A row that runs into the next one is at fault itself.
  if (scan.faultAt >= at) scan.faultAt = item;
  return fault;
}

/** Whether a closing tag is the last thing in the file, and so not a piece of a broken row. */
function closesList(at: usize, end: usize): bool {
  if (!scan.atEnd || !spells(at, end, '</') || spells(at, end, '</row>')) return false;
  for (at += 2; isNameByte(peek(at, end));) at++;
  return peek(at, end) == GREATER && skipSpace(at + 1, end) == end;
}

/** A row's bytes take in its indentation and its line break, so that leaving it out leaves no gap. */
export function scanXml(start: usize, end: usize): Found {
  const item = skipBlanks(start, end);
  let after = item;
  let found = Found.Filler;
  if (opensRow(item, end)) {
    after = readRow(item + 4, end);
    found = Found.Record;
  } else if (spells(item, end, '</')) {
    return Found.Close;
  } else if (spells(item, end, '<!--') || spells(item, end, '<?')) {
    // Neither may hold another of its kind, which keeps the time linear where many never close.
    const isComment = spells(item, end, '<!--');
    const another = findAfter(item + 2, end, isComment ? '<!--' : '<?');
    after = findAfter(item + 2, another ? another : end, isComment ? '-->' : '?>');
    if (!after && !another && !scan.atEnd) return Found.Incomplete;
    if (!after) fail(item);
  } else if (item < end && load<u8>(item) != LF && load<u8>(item) != CR) {
    after = fail(item);
  }
  if (!after) return recover(item, end);

  const rest = skipBlanks(after, end);
  if (rest == end || load<u8>(rest) == LF || load<u8>(rest) == CR) return endLine(rest, end, found);
  scan.next = after;
  return found;
}
