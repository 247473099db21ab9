// Finds and hashes the tokens of ASCII or folded text, 64 bytes at a time.

import { equalTo, loadFirst, LOWER, LOWER_A, ZERO } from '../bytes';
import { absorb, GOLDEN, hashBytes } from '../hash';
import { Region } from '../region';

const UNDERSCORE: u8 = 0x5f;

/** The text in lower case, with a zero for every byte between tokens. */
const letters = new Region();
/** The address of each token in `letters`, as a u32. */
const starts = new Region();

/** Marks the bytes from `first` to `first + count - 1`, by moving them to the bottom of the signed range. */
function inRange(bytes: v128, first: i32, count: i32): v128 {
  return i8x16.lt_s(i8x16.add(bytes, i8x16.splat(<i8>(128 - first))), i8x16.splat(<i8>(count - 128)));
}

/** Writes 16 bytes of `letters`, and returns a bit for each that belongs to a token. */
function classify(from: usize, to: usize, isCode: bool): u64 {
  const bytes = v128.load(from);
  const lower = v128.or(bytes, i8x16.splat(LOWER));
  const ascii = v128.or(inRange(lower, LOWER_A, 26), inRange(bytes, ZERO, 10));
  const high = i8x16.lt_s(bytes, i8x16.splat(0));
  if (isCode) {
    const inToken = v128.or(v128.or(ascii, high), equalTo(bytes, UNDERSCORE));
    v128.store(to, v128.and(bytes, inToken));
    return <u64>i8x16.bitmask(inToken);
  }
  v128.store(to, v128.or(v128.and(lower, ascii), v128.and(bytes, high)));
  return <u64>i8x16.bitmask(v128.or(ascii, high));
}

/** Finds the tokens, and returns how many there are. Code keeps its case and its underscores. */
export function findTokens(text: usize, length: usize, isCode: bool): i32 {
  // Twice over, so that neither loop has to ask which it is.
  return isCode ? inline.always(findStarts(text, length, true)) : inline.always(findStarts(text, length, false));
}

function findStarts(text: usize, length: usize, isCode: bool): i32 {
  const copy = letters.reserve(length);
  let out = starts.reserve((length + 1) << 1);
  let carry: u64 = 0;
  for (let done: usize = 0; done < length; done += 64) {
    const from = text + done;
    const to = copy + done;
    let inToken =
      inline.always(classify(from, to, isCode)) |
      (inline.always(classify(from + 16, to + 16, isCode)) << 16) |
      (inline.always(classify(from + 32, to + 32, isCode)) << 32) |
      (inline.always(classify(from + 48, to + 48, isCode)) << 48);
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
  while (load<u8>(at)) at++;
  return at;
}

/** Writes a u64 for each token. */
export function hashTokens(count: i32, out: usize): void {
  const last = starts.start + (count << 2);
  for (let at = starts.start; at < last; at += 4, out += 8) {
    const token = load<u32>(at);
    const gaps = i8x16.bitmask(equalTo(v128.load(token), 0));
    if (gaps) store<u64>(out, inline.always(absorb(GOLDEN, loadFirst(token, ctz(gaps)), ctz(gaps))));
    else store<u64>(out, hashBytes(token, tokenEnd(token)));
  }
}
