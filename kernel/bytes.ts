export const TAB: u8 = 0x09;
export const LF: u8 = 0x0a;
export const CR: u8 = 0x0d;
export const SPACE: u8 = 0x20;
export const BANG: u8 = 0x21;
export const QUOTE: u8 = 0x22;
export const HASH: u8 = 0x23;
export const AMPERSAND: u8 = 0x26;
export const APOSTROPHE: u8 = 0x27;
export const PLUS: u8 = 0x2b;
export const COMMA: u8 = 0x2c;
export const MINUS: u8 = 0x2d;
export const DOT: u8 = 0x2e;
export const SLASH: u8 = 0x2f;
export const ZERO: u8 = 0x30;
export const COLON: u8 = 0x3a;
export const SEMICOLON: u8 = 0x3b;
export const LESS: u8 = 0x3c;
export const EQUALS: u8 = 0x3d;
export const GREATER: u8 = 0x3e;
export const QUESTION: u8 = 0x3f;
export const OPEN_BRACKET: u8 = 0x5b;
export const BACKSLASH: u8 = 0x5c;
export const CLOSE_BRACKET: u8 = 0x5d;
export const LOWER_A: u8 = 0x61;
export const LOWER_E: u8 = 0x65;
export const LOWER_U: u8 = 0x75;
export const LOWER_X: u8 = 0x78;
export const OPEN_BRACE: u8 = 0x7b;
export const CLOSE_BRACE: u8 = 0x7d;

/** The bit that makes an ASCII letter lower case. */
export const LOWER: u8 = 0x20;

export function isDigit(byte: u32): bool {
  return byte - ZERO < 10;
}

export function isLetter(byte: u32): bool {
  return (byte | LOWER) - LOWER_A < 26;
}

/** Space, or one of tab, LF, VT, FF and CR. */
export function isSpace(byte: u32): bool {
  return byte == SPACE || byte - TAB < 5;
}

/** The value of a hexadecimal digit, or -1. */
export function hexValue(byte: u32): i32 {
  if (isDigit(byte)) return byte - ZERO;
  const letter = (byte | LOWER) - LOWER_A;
  return letter < 6 ? letter + 10 : -1;
}

/** The byte at `at`, or 0 past the end. */
export function peek(at: usize, end: usize): u32 {
  return at < end ? load<u8>(at) : 0;
}

export function skipSpace(at: usize, end: usize): usize {
  while (isSpace(peek(at, end))) at++;
  return at;
}

/** Skips spaces and tabs. */
export function skipBlanks(at: usize, end: usize): usize {
  while (peek(at, end) == SPACE || peek(at, end) == TAB) at++;
  return at;
}

export function equalTo(bytes: v128, byte: u8): v128 {
  return i8x16.eq(bytes, i8x16.splat(byte));
}

/** The first `a` or `b` from `at` on, or `end`. */
export function findEither(at: usize, end: usize, a: u8, b: u8): usize {
  for (; at < end; at += 16) {
    const bytes = v128.load(at);
    const hits = i8x16.bitmask(v128.or(equalTo(bytes, a), equalTo(bytes, b)));
    if (hits) return min(at + ctz(hits), end);
  }
  return end;
}

export function find(at: usize, end: usize, byte: u8): usize {
  return findEither(at, end, byte, byte);
}

/** Copies up to the first `a`, `b` or `c`, and returns how many bytes came before it. */
export function copyUntil(from: usize, end: usize, to: usize, a: u8, b: u8, c: u8): usize {
  const length = end - from;
  for (let done: usize = 0; done < length; done += 16) {
    const bytes = v128.load(from + done);
    v128.store(to + done, bytes);
    const hits = i8x16.bitmask(v128.or(v128.or(equalTo(bytes, a), equalTo(bytes, b)), equalTo(bytes, c)));
    if (hits) return min(done + ctz(hits), length);
  }
  return length;
}

/** Copies in whole vectors, which beats `memory.copy` on short strings. Returns the end of the copy. */
export function append(to: usize, from: usize, length: usize): usize {
  for (let done: usize = 0; done < length; done += 16) v128.store(to + done, v128.load(from + done));
  return to + length;
}

// Sixteen bytes of ones, then sixteen of zeros.
const MASKS = memory.data<i64>([-1, -1, 0, 0], 32);

/** Ones in the first `length` bytes, 16 at most. */
export function firstBytes(length: usize): v128 {
  return v128.load(16 - length, MASKS);
}

/** Loads `length` bytes, 16 at most, and fills up with zeros. */
export function loadFirst(at: usize, length: usize): v128 {
  return v128.and(v128.load(at), firstBytes(length));
}

/** Whether the bytes at `at` spell the ASCII `word`. */
export function spells(at: usize, end: usize, word: string): bool {
  for (let i = 0; i < word.length; i++) if (peek(at + i, end) != <u32>word.charCodeAt(i)) return false;
  return true;
}

/** The byte after the next `word`, or 0 if there is none. */
export function findAfter(at: usize, end: usize, word: string): usize {
  const first = <u8>word.charCodeAt(0);
  for (at = find(at, end, first); at < end; at = find(at + 1, end, first)) {
    if (spells(at, end, word)) return at + word.length;
  }
  return 0;
}

export function equalIgnoringCase(a: usize, b: usize, length: usize): bool {
  for (let i: usize = 0; i < length; i++) {
    const x = load<u8>(a + i);
    const y = load<u8>(b + i);
    if (x != y && !(isLetter(x) && (x ^ y) == LOWER)) return false;
  }
  return true;
}
