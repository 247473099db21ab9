// JSON values (RFC 8259), with the NaN and Infinity that Python writes. Each reader returns the byte after
// its value, or 0 after noting the fault.

import { Cell, Found, MAX_JSON_DEPTH } from '../../src/kernel/codes';
import {
  BACKSLASH,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  DOT,
  equalTo,
  hexValue,
  isDigit,
  LOWER,
  LOWER_E,
  LOWER_U,
  MINUS,
  OPEN_BRACE,
  OPEN_BRACKET,
  peek,
  PLUS,
  QUOTE,
  skipSpace,
  SLASH,
  SPACE,
  spells,
  ZERO,
} from '../bytes';
import { Region } from '../region';
import { encode, encodedSize } from '../utf8';
import { offer, scan, values } from './record';

/** The dotted path of the value being read. */
const path = new Region();
const MAX_INDEX_LENGTH = 11;

/** Stands for the path of a value that no column can name. */
const UNNAMED: usize = 0;

let namesIndexes = false;
let out: usize = 0;

export let fault = Found.BrokenJson;
/** Where the string that was read last ends, once decoded. */
export let stringEnd: usize = 0;

/** Says whether any wanted path goes through an array, as `messages.0.content` does. */
export function configureJson(indexes: bool): void {
  namesIndexes = indexes;
}

function fail(at: usize, why: Found = Found.BrokenJson): usize {
  scan.faultAt = at;
  fault = why;
  return 0;
}

/** The four hexadecimal digits at `at`, or a negative number. */
function readHex(at: usize, end: usize): i32 {
  let value = 0;
  for (let i = 0; i < 4; i++) value = (value << 4) | hexValue(peek(at + i, end));
  return value;
}

// What \b, \f, \n, \r and \t stand for, indexed from the letter b.
const ESCAPES = memory.data<u8>([8, 0, 0, 0, 12, 0, 0, 0, 0, 0, 0, 0, 10, 0, 0, 0, 13, 0, 9]);

function unescaped(letter: u32): u32 {
  if (letter == QUOTE || letter == BACKSLASH || letter == SLASH) return letter;
  return letter - 0x62 < 19 ? load<u8>(ESCAPES + letter - 0x62) : 0;
}

/** What the `\u` at `at` stands for, with the next if the two are a surrogate pair. Negative if it is broken. */
function readCodePoint(at: usize, end: usize): i32 {
  const point = readHex(at + 2, end);
  if (point >> 10 != 0xd800 >> 10 || !spells(at + 6, end, '\\u')) return point;
  const low = readHex(at + 8, end);
  return low >> 10 == 0xdc00 >> 10 ? 0x10000 + ((point & 0x3ff) << 10) + (low & 0x3ff) : point;
}

/** The bytes of a sound escape, as `written << 3 | decoded`. */
export function escapeSizes(at: usize, end: usize): u32 {
  if (load<u8>(at, 1) != LOWER_U) return (2 << 3) | 1;
  const point = readCodePoint(at, end);
  return ((point > 0xffff ? 12 : 6) << 3) | encodedSize(point);
}

/** Decodes the string whose opening quote is at `at` into `to`. */
export function readString(at: usize, end: usize, to: usize): usize {
  at++;
  while (at < end) {
    const bytes = v128.load(at);
    v128.store(to, bytes);
    const special = v128.or(equalTo(bytes, QUOTE), equalTo(bytes, BACKSLASH));
    const hits = i8x16.bitmask(v128.or(special, i8x16.lt_u(bytes, i8x16.splat(SPACE))));
    if (!hits) {
      at += 16;
      to += 16;
      continue;
    }
    at += ctz(hits);
    to += ctz(hits);
    if (peek(at, end) == QUOTE) {
      stringEnd = to;
      return at + 1;
    }
    if (peek(at, end) != BACKSLASH) break;

    const letter = peek(at + 1, end);
    if (letter != LOWER_U) {
      const byte = unescaped(letter);
      if (!byte) break;
      store<u8>(to++, byte);
      at += 2;
      continue;
    }
    const point = inline.always(readCodePoint(at, end));
    if (point < 0) break;
    at += point > 0xffff ? 12 : 6;
    to = encode(to, point);
  }
  return fail(min(at, end));
}

function readDigits(at: usize, end: usize): usize {
  if (!isDigit(peek(at, end))) return fail(at);
  while (isDigit(peek(at, end))) at++;
  return at;
}

function readNumber(at: usize, end: usize): usize {
  if (peek(at, end) == MINUS) at++;
  if (spells(at, end, 'Infinity')) return at + 8;
  at = peek(at, end) == ZERO ? at + 1 : readDigits(at, end);
  if (at && peek(at, end) == DOT) at = readDigits(at + 1, end);
  if (at && (peek(at, end) | LOWER) == LOWER_E) {
    const sign = peek(at + 1, end);
    at = readDigits(at + (sign == PLUS || sign == MINUS ? 2 : 1), end);
  }
  return at;
}

function writeIndex(to: usize, index: i32): usize {
  if (index >= 10) to = writeIndex(to, index / 10);
  store<u8>(to, ZERO + (index % 10));
  return to + 1;
}

/** Reads an object or an array. The names of its members go to `name`, at the end of the path. */
function readMembers(at: usize, end: usize, name: usize, depth: i32): usize {
  if (depth >= MAX_JSON_DEPTH) return fail(at, Found.TooDeep);
  const isObject = load<u8>(at) == OPEN_BRACE;
  const close = isObject ? CLOSE_BRACE : CLOSE_BRACKET;
  at = skipSpace(at + 1, end);
  if (peek(at, end) == close) return at + 1;

  for (let index = 0; ; index++) {
    let nameEnd = UNNAMED;
    if (isObject) {
      if (peek(at, end) != QUOTE) return fail(at);
      at = readString(at, end, name == UNNAMED ? out : name);
      if (!at) return 0;
      if (name != UNNAMED) nameEnd = stringEnd;
      at = skipSpace(at, end);
      if (peek(at, end) != COLON) return fail(at);
      at = skipSpace(at + 1, end);
    } else if (name != UNNAMED && namesIndexes) {
      nameEnd = writeIndex(name, index);
    }
    at = readValue(at, end, nameEnd, depth + 1);
    if (!at) return 0;
    at = skipSpace(at, end);
    if (peek(at, end) == close) break;
    if (peek(at, end) != COMMA) return fail(at);
    at = skipSpace(at + 1, end);
  }
  return at + 1;
}

/** Reads any value, and offers it under the path that ends at `nameEnd`. */
function readValue(at: usize, end: usize, nameEnd: usize, depth: i32): usize {
  const first = peek(at, end);
  let kind = Cell.Text;
  let after: usize;
  if (first == QUOTE) {
    after = readString(at, end, out);
    if (after && nameEnd != UNNAMED && offer(path.start, nameEnd, kind, out, stringEnd, at)) out = stringEnd;
    return after;
  }
  if (first == OPEN_BRACE || first == OPEN_BRACKET) {
    if (nameEnd != UNNAMED) store<u8>(nameEnd, DOT);
    after = readMembers(at, end, nameEnd == UNNAMED ? UNNAMED : nameEnd + 1, depth);
    if (first == OPEN_BRACKET) kind = Cell.List;
  } else if (spells(at, end, 'null') || spells(at, end, 'NaN')) {
    if (nameEnd != UNNAMED) offer(path.start, nameEnd, Cell.Absent, at, at);
    return at + (first & LOWER ? 4 : 3);
  } else if (spells(at, end, 'true')) after = at + 4;
  else if (spells(at, end, 'false')) after = at + 5;
  else after = readNumber(at, end);
  if (after && nameEnd != UNNAMED) offer(path.start, nameEnd, kind, at, after);
  return after;
}

/** Passes over a value that is known to be sound. `scratch` has room for a copy of it. */
export function skipValue(at: usize, end: usize, scratch: usize): usize {
  out = scratch;
  return readValue(at, end, UNNAMED, 0);
}

/** Reads one record: an object, or a bare string, which is its column `text`. */
export function readRecord(at: usize, end: usize): usize {
  const name = path.reserve(end - at + MAX_JSON_DEPTH * MAX_INDEX_LENGTH);
  out = values.start;
  if (peek(at, end) == OPEN_BRACE) return readMembers(at, end, name, 0);
  if (peek(at, end) != QUOTE) return skipValue(at, end, out) ? fail(at, Found.NotAnObject) : 0;
  store<u32>(name, 0x74786574); // "text"
  return readValue(at, end, name + 4, 0);
}
