// Finds and hashes the tokens of ASCII or folded text.

import { equalTo, isDigit, isLetter, LOWER, LOWER_A, SPACE, ZERO } from '../bytes';
import { hashBytes, hashTwo, scrambler } from '../hash';
import { Region } from '../region';
import { Ranges, tracing } from '../trace';

const UNDERSCORE: u8 = 0x5f;
const DELETE: u8 = 0x7f;

/** The text in lower case, with a zero for every byte between tokens. */
const letters = new Region();
/** The address of each token in `letters`, as a u32. */
const starts = new Region();
/** While tracing, where each token lies in the text, unless `letters` has it at the same offset. */
const places = new Ranges();

// Loaded from memory, constants stay in registers; written out, V8 builds them anew in each round of a loop.
// For prose and then for code: the case bit that letters get, and one more byte that belongs to tokens.
const RULES = memory.data<u8>([LOWER, LOWER_A, 0, UNDERSCORE]);
// A range is tested by moving its first byte to the bottom of the signed range, and comparing with its end.
const RANGES = memory.data<u8>([LOWER, 128 - LOWER_A, 128 + 26, 128 - ZERO, 128 + 10]);

/** For each byte, where its bits are set, as four u32s. Two tokens never start side by side, so there are no more. */
const BIT_PLACES = memory.data(256 << 4, 16);
const EIGHT = memory.data<u32>([8]);
for (let byte = 0; byte < 256; byte++) {
  for (let i = 0, bits = byte; i < 4; i++, bits &= bits - 1) store<u32>(BIT_PLACES + (byte << 4) + (i << 2), ctz(bits));
}

/** Writes four starts, and keeps as many as there are bits. That is cheaper than a branch for each. */
function noteStarts(out: usize, bits: u32, base: v128): usize {
  v128.store(out, i32x4.add(v128.load(bits << 4, BIT_PLACES), base));
  return out + (popcnt(bits) << 2);
}

export let keepsSymbols = false;
let ignoresNumbers = false;

export function configureTokens(symbols: bool, numbers: bool): void {
  keepsSymbols = symbols;
  ignoresNumbers = numbers;
}

function traceByte(startsToken: bool, offset: usize): void {
  if (startsToken) places.push(offset, offset + 1);
  else places.add(offset, offset + 1);
}

/** For `--symbols`, which needs a zero between tokens that touch, and `--ignore numbers`, which writes 0 for each run. */
function findTokensByByte(text: usize, length: usize, isCode: bool): i32 {
  let to = letters.reserve(2 * length + 1);
  let out = starts.reserve((length + 1) << 2);
  let inWord = false;
  let previous: u32 = 0;
  const first = text;
  places.count = 0;
  for (const end = text + length; text < end; previous = load<u8>(text++)) {
    let byte = <u32>load<u8>(text);
    if (isLetter(byte)) {
      if (!isCode) byte |= LOWER;
    } else if (isDigit(byte)) {
      if (ignoresNumbers && isDigit(previous)) {
        if (tracing) traceByte(false, text - first);
        continue;
      }
      if (ignoresNumbers) byte = ZERO;
    } else if (byte <= DELETE && !(isCode && byte == UNDERSCORE)) {
      if (inWord) store<u8>(to++, 0);
      inWord = false;
      if (!keepsSymbols || byte <= SPACE || byte == DELETE) continue;
      if (tracing) traceByte(true, text - first);
      store<u32>(out, to);
      store<u16>(to, byte);
      out += 4;
      to += 2;
      continue;
    }
    store<u32>(out, to);
    if (tracing) traceByte(!inWord, text - first);
    if (!inWord) out += 4;
    inWord = true;
    store<u8>(to++, byte);
  }
  store<u8>(to, 0);
  return <i32>((out - starts.start) >> 2);
}

/** Finds the tokens, and returns how many there are. Code keeps its case and its underscores. */
export function findTokens(text: usize, length: usize, isCode: bool): i32 {
  if (keepsSymbols || ignoresNumbers) return findTokensByByte(text, length, isCode);
  const copy = letters.reserve(length);
  let out = starts.reserve((length + 1) << 1);
  const caseBit = v128.load8_splat(RULES + (isCode ? 2 : 0));
  const extra = v128.load8_splat(RULES + (isCode ? 3 : 1));
  const lower = v128.load8_splat(RANGES);
  const letterShift = v128.load8_splat(RANGES, 1);
  const letterEnd = v128.load8_splat(RANGES, 2);
  const digitShift = v128.load8_splat(RANGES, 3);
  const digitEnd = v128.load8_splat(RANGES, 4);
  const eight = v128.load32_splat(EIGHT);

  let base = i32x4.splat(<i32>copy);
  let carry: u32 = 0;
  for (let done: usize = 0; done < length; done += 16) {
    const bytes = v128.load(text + done);
    const letter = i8x16.lt_s(i8x16.add(v128.or(bytes, lower), letterShift), letterEnd);
    const digit = i8x16.lt_s(i8x16.add(bytes, digitShift), digitEnd);
    const other = v128.or(i8x16.lt_s(bytes, i8x16.splat(0)), i8x16.eq(bytes, extra));
    const kept = v128.or(v128.or(letter, digit), other);
    v128.store(copy + done, v128.or(v128.and(bytes, kept), v128.and(letter, caseBit)));

    const inToken = <u32>i8x16.bitmask(kept);
    const first = inToken & ~((inToken << 1) + carry);
    carry = inToken >> 15;
    out = inline.always(noteStarts(out, first & 0xff, base));
    base = i32x4.add(base, eight);
    out = inline.always(noteStarts(out, first >> 8, base));
    base = i32x4.add(base, eight);
  }
  store<u8>(copy + length, 0);
  // The last vector reached past the end.
  while (out > starts.start && load<u32>(out - 4) >= copy + length) out -= 4;
  return <i32>((out - starts.start) >> 2);
}

export function tokenStart(index: i32): usize {
  return load<u32>(starts.start + (index << 2));
}

/** While tracing, how far into the text a token starts, and ends. */
export function tokenFrom(index: i32): usize {
  return places.count ? places.start(index) : tokenStart(index) - letters.start;
}

export function tokenTo(index: i32): usize {
  return places.count ? places.end(index) : tokenEnd(tokenStart(index)) - letters.start;
}

export function tokenEnd(at: usize): usize {
  while (true) {
    const gaps = i8x16.bitmask(equalTo(v128.load(at), 0));
    if (gaps) return at + ctz(gaps);
    at += 16;
  }
}

/** Each 64-bit lane without what follows its first zero byte. `zeros` marks those bytes. */
function cutAtZero(lanes: v128, zeros: v128): v128 {
  return v128.and(lanes, i64x2.add(zeros, i64x2.splat(-1)));
}

/** Hashes two tokens at a time, until one has 16 bytes or more. With no call in it, the loop keeps all in registers. */
function hashShortTokens(at: usize, last: usize, out: usize): usize {
  const factor = scrambler();
  const zero = i64x2.splat(0);
  for (; at < last; at += 8, out += 16) {
    const one = v128.load(load<u32>(at));
    const other = v128.load(load<u32>(at, 4));
    const heads = i64x2.shuffle(one, other, 0, 2);
    const headZeros = i8x16.eq(heads, zero);
    const tails = v128.and(i64x2.shuffle(one, other, 1, 3), i64x2.eq(headZeros, zero));
    const tailZeros = i8x16.eq(tails, zero);
    if (!i64x2.all_true(tailZeros)) break;
    v128.store(out, inline.always(hashTwo(cutAtZero(heads, headZeros), cutAtZero(tails, tailZeros), factor)));
  }
  return at;
}

/** Writes a u64 for each token. */
export function hashTokens(count: i32, out: usize): void {
  const first = starts.start;
  const last = first + (count << 2);
  // Tokens are hashed in pairs, so an odd last one needs a partner.
  store<u32>(last, load<u32>(first));
  for (let at = first; (at = hashShortTokens(at, last, out + ((at - first) << 1))) < last; at += 4) {
    store<u64>(out + ((at - first) << 1), hashBytes(load<u32>(at), tokenEnd(load<u32>(at))));
  }
}
