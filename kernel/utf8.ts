export const REPLACEMENT: u32 = 0xfffd;
export const MAX_CODE_POINT: u32 = 0x10ffff;

export function isSurrogate(codePoint: u32): bool {
  return codePoint >> 11 == 0xd800 >> 11;
}

export function isContinuation(byte: u32): bool {
  return (byte & 0xc0) == 0x80;
}

/** The non-ASCII character at `at`, as `codePoint << 3 | size`. A bad byte is a replacement character of size 1. */
export function decode(at: usize, end: usize): u32 {
  const word = load<u32>(at);
  const second = (word >> 8) & 0x3f;
  const third = (word >> 16) & 0x3f;
  if ((word & 0xc0e0) == 0x80c0) {
    const point = ((word & 0x1f) << 6) | second;
    if (point >= 0x80 && at + 2 <= end) return (point << 3) | 2;
  } else if ((word & 0xc0c0f0) == 0x8080e0) {
    const point = ((word & 0x0f) << 12) | (second << 6) | third;
    if (point >= 0x800 && !isSurrogate(point) && at + 3 <= end) return (point << 3) | 3;
  } else if ((word & 0xc0c0c0f8) == 0x808080f0) {
    const point = ((word & 0x07) << 18) | (second << 12) | (third << 6) | ((word >> 24) & 0x3f);
    if (point >= 0x10000 && point <= MAX_CODE_POINT && at + 4 <= end) return (point << 3) | 4;
  }
  return (REPLACEMENT << 3) | 1;
}

export function encodedSize(codePoint: u32): u32 {
  return codePoint < 0x80 ? 1 : codePoint < 0x800 ? 2 : codePoint < 0x10000 ? 3 : 4;
}

/** Writes a character, and returns the byte after it. */
export function encode(to: usize, codePoint: u32): usize {
  if (codePoint < 0x80) {
    store<u8>(to, codePoint);
    return to + 1;
  }
  if (isSurrogate(codePoint)) codePoint = REPLACEMENT;
  const size = encodedSize(codePoint);
  for (let i = size - 1; i > 0; i--, codePoint >>= 6) store<u8>(to + i, 0x80 | (codePoint & 0x3f));
  store<u8>(to, (0xf00 >> size) | codePoint);
  return to + size;
}

export function countCharacters(at: usize, end: usize): i32 {
  let count = 0;
  for (; at < end; at++) count += i32(!isContinuation(load<u8>(at)));
  return count;
}
