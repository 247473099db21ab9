// Text as the inside of a JSON string, escaped as `JSON.stringify` does.

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
/** The letters of the control characters from 8 on. One that has none gets a `u` and its number. */
const LETTERS = memory.data<u8>([0x62, 0x74, 0x6e, 0x75, 0x66, 0x72]);
const LETTER_U = 0x75;

/** Writes up to six bytes for each, and 16 more. Returns where the text ends. */
export function escapeJson(at: usize, end: usize, out: usize): usize {
  while (at < end) {
    const bytes = v128.load(at);
    v128.store(out, bytes);
    const marks = v128.or(i8x16.eq(bytes, i8x16.splat(<i8>QUOTE)), i8x16.eq(bytes, i8x16.splat(<i8>BACKSLASH)));
    const found = i8x16.bitmask(v128.or(marks, i8x16.lt_u(bytes, i8x16.splat(0x20))));
    if (found == 0) {
      at += 16;
      out += 16;
      continue;
    }
    at += ctz(found);
    out += ctz(found);
    if (at >= end) break;
    const byte: u32 = load<u8>(at++);
    const letter: u32 = byte >= 0x20 ? byte : byte - 8 < 6 ? load<u8>(LETTERS + byte - 8) : LETTER_U;
    store<u16>(out, BACKSLASH | (letter << 8));
    out += 2;
    if (letter != LETTER_U) continue;
    const low = byte & 15;
    store<u32>(out, 0x303030 + ((byte >> 4) << 16) + ((low + (low < 10 ? 0x30 : 0x57)) << 24));
    out += 4;
  }
  return out - (at - end);
}
