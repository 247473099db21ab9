// Finds and hashes the tokens of ASCII or folded text, 64 bytes at a time.

import { equalTo, firstBytes, LOWER, LOWER_A, ZERO } from '../bytes';
import { absorb, hashBytes } from '../hash';
import { Region } from '../region';

const UNDERSCORE: u8 = 0x5f;

/** The text in lower case, with a zero for every byte between tokens. */
const letters = new Region();
/** The address of each token in `letters`, as a u32. */
const starts = new Region();

// Loaded from memory, constants stay in registers; written out, V8 builds them anew in each round of a loop.
// For prose and then for code: the case bit that letters get, and one more byte that belongs to tokens.
const RULES = memory.data<u8>([LOWER, LOWER_A, 0, UNDERSCORE]);
// A range is tested by moving its first byte to the bottom of the signed range, and comparing with its end.
const RANGES = memory.data<u8>([LOWER, 128 - LOWER_A, 128 + 26, 128 - ZERO, 128 + 10]);

/** Finds the tokens, and returns how many there are. Code keeps its case and its underscores. */
export function findTokens(text: usize, length: usize, isCode: bool): i32 {
  const copy = letters.reserve(length);
  let out = starts.reserve((length + 1) << 1);
  const caseBit = v128.load8_splat(RULES + (isCode ? 2 : 0));
  const extra = v128.load8_splat(RULES + (isCode ? 3 : 1));
  const lower = v128.load8_splat(RANGES);
  const letterShift = v128.load8_splat(RANGES, 1);
  const letterEnd = v128.load8_splat(RANGES, 2);
  const digitShift = v128.load8_splat(RANGES, 3);
  const digitEnd = v128.load8_splat(RANGES, 4);

  let carry: u64 = 0;
  for (let done: usize = 0; done < length; done += 64) {
    const to = copy + done;
    let inToken: u64 = 0;
    for (let i: usize = 0; i < 64; i += 16) {
      const bytes = v128.load(text + done + i);
      const letter = i8x16.lt_s(i8x16.add(v128.or(bytes, lower), letterShift), letterEnd);
      const digit = i8x16.lt_s(i8x16.add(bytes, digitShift), digitEnd);
      const other = v128.or(i8x16.lt_s(bytes, i8x16.splat(0)), i8x16.eq(bytes, extra));
      const kept = v128.or(v128.or(letter, digit), other);
      v128.store(to + i, v128.or(v128.and(bytes, kept), v128.and(letter, caseBit)));
      inToken |= u64(<u32>i8x16.bitmask(kept)) << u64(i);
    }
    if (length - done < 64) inToken &= (u64(1) << u64(length - done)) - 1;
    let first = inToken & ~((inToken << 1) | carry);
    carry = inToken >> 63;

    // Writing more than there are is cheaper than a branch for each, which no predictor can learn.
    const next = out + ((<usize>popcnt(first)) << 2);
    do {
      first = inline.always(noteFour(out, to, first));
      first = inline.always(noteFour(out + 16, to, first));
      first = inline.always(noteFour(out + 32, to, first));
      out += 48;
    } while (first);
    out = next;
  }
  store<u8>(copy + length, 0);
  return <i32>((out - starts.start) >> 2);
}

function noteFour(out: usize, block: usize, bits: u64): u64 {
  store<u32>(out, block + <usize>ctz(bits));
  bits &= bits - 1;
  store<u32>(out, block + <usize>ctz(bits), 4);
  bits &= bits - 1;
  store<u32>(out, block + <usize>ctz(bits), 8);
  bits &= bits - 1;
  store<u32>(out, block + <usize>ctz(bits), 12);
  return bits & (bits - 1);
}

export function tokenStart(index: i32): usize {
  return load<u32>(starts.start + (index << 2));
}

export function tokenEnd(at: usize): usize {
  while (true) {
    const gaps = i8x16.bitmask(equalTo(v128.load(at), 0));
    if (gaps) return at + ctz(gaps);
    at += 16;
  }
}

/** Hashes tokens until one has 16 bytes or more, and returns where that one is listed. With no call in it, the loop keeps all in registers. */
function hashShortTokens(at: usize, last: usize, out: usize): usize {
  for (; at < last; at += 4, out += 8) {
    const bytes = v128.load(load<u32>(at));
    const gaps = i8x16.bitmask(equalTo(bytes, 0));
    if (!gaps) break;
    store<u64>(out, inline.always(absorb(0, v128.and(bytes, firstBytes(ctz(gaps))))));
  }
  return at;
}

/** Writes a u64 for each token. */
export function hashTokens(count: i32, out: usize): void {
  const first = starts.start;
  const last = first + (count << 2);
  for (let at = first; (at = hashShortTokens(at, last, out + ((at - first) << 1))) < last; at += 4) {
    store<u64>(out + ((at - first) << 1), hashBytes(load<u32>(at), tokenEnd(load<u32>(at))));
  }
}
