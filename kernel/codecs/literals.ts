// The literals of a Zstandard block (RFC 8878, section 3.1.1.3.1), and their Huffman codes (section 4.2).

import { ZSTD_BLOCK } from '../../src/kernel/codes';
import { check, firstBit, highestBit, peek, top } from './bits';
import { Alphabet, LOG_AT, stateAt, TABLE_SIZE } from './fse';

const enum Literals {
  Raw,
  Repeated,
  Coded,
  CodedAsBefore,
}

const MOST_BITS: u32 = 11;
/** By the next `MOST_BITS` bits: the length of their code, and then its byte. */
const CODES = memory.data(2 << MOST_BITS);
const WEIGHTS = memory.data(272);
const WEIGHT_STATES = memory.data(TABLE_SIZE, 8);
const WEIGHT_SYMBOLS = new Alphabet(MOST_BITS + 1, 6, 0, memory.data(MOST_BITS + 1));
const DECODED = memory.data(ZSTD_BLOCK + 32);

let hasCodes = false;
export let literalsStart: usize = 0;
export let literalsEnd: usize = 0;

export function forgetCodes(): void {
  hasCodes = false;
}

/** Two states take turns until the bits run out. Returns how many weights they gave. */
function decodeWeights(start: usize, end: usize): u32 {
  start = WEIGHT_SYMBOLS.read(WEIGHT_STATES, start, end);
  const log = load<u32>(WEIGHT_STATES, LOG_AT);
  let next = firstBit(start, end);
  let state = stateAt(WEIGHT_STATES, top(peek(start, next), log));
  let other = stateAt(WEIGHT_STATES, top(peek(start, next - log), log));
  next -= 2 * log;
  check(next >= -1);
  let count: u32 = 0;
  while (next >= -1) {
    check(count < 254);
    store<u8>(WEIGHTS + count++, state.base);
    const following = stateAt(WEIGHT_STATES, state.nextState + top(peek(start, next), state.stateBits));
    next -= state.stateBits;
    state = other;
    other = following;
  }
  store<u8>(WEIGHTS + count, state.base);
  return count + 1;
}

/** Makes the codes that are described at `start`, and returns where the description ends. */
function readCodes(start: usize, end: usize): usize {
  const header: u32 = load<u8>(start++);
  const after = start + (header < 128 ? header : (header - 126) >> 1);
  check(after <= end);
  const count = header < 128 ? decodeWeights(start, after) : header - 127;
  let sum: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    if (header >= 128) store<u8>(WEIGHTS + i, (load<u8>(start + (i >> 1)) >> (i & 1 ? 0 : 4)) & 15);
    sum += (1 << load<u8>(WEIGHTS + i)) >> 1;
  }
  // The last weight is what fills the sum up to a power of two.
  const longest = highestBit(sum) + 1;
  const rest = (1 << longest) - sum;
  check(sum > 0 && longest <= MOST_BITS && popcnt(rest) == 1);
  store<u8>(WEIGHTS + count, highestBit(rest) + 1);

  for (let weight: u32 = 1, at = CODES; weight <= longest; weight++) {
    const length = longest + 1 - weight;
    for (let symbol: u32 = 0; symbol <= count; symbol++) {
      if (load<u8>(WEIGHTS + symbol) != weight) continue;
      for (const last = at + (2 << (MOST_BITS - length)); at < last; at += 2) store<u16>(at, length | (symbol << 8));
    }
  }
  hasCodes = true;
  return after;
}

/** Writes the byte that `bits` start with, and returns its code, whose low byte is its length. */
function decodeByte(bits: u64, out: usize): u32 {
  const code: u32 = load<u16>((<usize>(bits >> (64 - MOST_BITS))) << 1, CODES);
  store<u8>(out, code >> 8);
  return code;
}

function decodeRest(start: usize, next: i32, out: usize, outEnd: usize): void {
  for (; out < outEnd && next >= 0; out++) next -= decodeByte(peek(start, next), out) & 255;
  check(next == -1 && out == outEnd);
}

/** Each code waits for the one before it, so two streams side by side take little longer than one. */
function decodeTwo(one: usize, other: usize, end: usize, out: usize, otherOut: usize, outEnd: usize): void {
  const middle = otherOut;
  let next = firstBit(one, other);
  let otherNext = firstBit(other, end);
  for (; otherOut + 4 <= outEnd && (next | otherNext) >= 0; out += 4, otherOut += 4) {
    let bits = inline.always(peek(one, next));
    let otherBits = inline.always(peek(other, otherNext));
    // A shift takes only the low bits of a code, and four lengths add up to less than a byte.
    const a = inline.always(decodeByte(bits, out));
    const e = inline.always(decodeByte(otherBits, otherOut));
    const b = inline.always(decodeByte((bits <<= a), out + 1));
    const f = inline.always(decodeByte((otherBits <<= e), otherOut + 1));
    const c = inline.always(decodeByte((bits <<= b), out + 2));
    const g = inline.always(decodeByte((otherBits <<= f), otherOut + 2));
    next -= (a + b + c + inline.always(decodeByte(bits << c, out + 3))) & 255;
    otherNext -= (e + f + g + inline.always(decodeByte(otherBits << g, otherOut + 3))) & 255;
  }
  decodeRest(one, next, out, middle);
  decodeRest(other, otherNext, otherOut, outEnd);
}

function decodeFour(start: usize, end: usize, count: usize): void {
  const first = start + 6;
  const second = first + load<u16>(start);
  const third = second + load<u16>(start, 2);
  const fourth = third + load<u16>(start, 4);
  const each = (count + 3) >> 2;
  check(fourth < end && each * 3 <= count);
  decodeTwo(first, second, third, DECODED, DECODED + each, DECODED + 2 * each);
  decodeTwo(third, fourth, end, DECODED + 2 * each, DECODED + 3 * each, DECODED + count);
}

/** Sets `literalsStart` and `literalsEnd`, and returns where the section ends. */
export function readLiterals(start: usize, end: usize): usize {
  const header = load<u64>(start);
  const kind = <Literals>(header & 3);
  const format = (<u32>(header >> 2)) & 3;
  const isCoded = kind >= Literals.Coded;
  // How many bits a size has. Only one of 5 leaves the format a single bit.
  const width: u32 = isCoded ? 6 + 4 * max<u32>(format, 1) : format & 1 ? 8 + 4 * format : 5;
  const mask: u32 = (1 << width) - 1;
  const count = (<u32>(header >> (width == 5 ? 3 : 4))) & mask;
  start += (4 + (isCoded ? 2 * width : width)) >> 3;
  const after = start + (isCoded ? (<u32>(header >> (4 + width))) & mask : kind == Literals.Raw ? count : 1);
  check(count <= <u32>ZSTD_BLOCK && after <= end);
  literalsStart = kind == Literals.Raw ? start : DECODED;
  literalsEnd = literalsStart + count;

  if (kind == Literals.Repeated) memory.fill(DECODED, load<u8>(start), count);
  if (!isCoded) return after;
  if (kind == Literals.Coded) start = readCodes(start, after);
  check(hasCodes);
  if (format > 0) decodeFour(start, after, count);
  else decodeRest(start, firstBit(start, after), DECODED, literalsEnd);
  return after;
}
