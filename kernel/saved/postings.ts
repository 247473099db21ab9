// The postings of one term in a saved index: the slots that have it, in order, and how often each does. Changing
// anything here makes a new index format.
//
// Sparse: a code for each posting, with its gap from the one before, or from -1. An even u16 has the count less one in
// bits 1 and 2, and the gap above. An odd u32 has the count in bits 1 to 9 and the gap above, or a count of 0 and then
// the count as a u32 of its own.
//
// Dense: the u32 `DENSE`, which is no code as no gap is 0; the number of groups; and 16 bytes for each group of 32
// slots, with the counts of the first sixteen in the low halves. For each count of `OVERFLOW` or more, a u32 slot and
// count follow.

import { Region } from '../region';

const DENSE: u32 = 1;
export const OVERFLOW: u32 = 15;
/** A term that one slot in so many has is dense. That takes at most twice the room, and is summed faster. */
const DENSE_FROM: usize = 8;
const FEWEST_DENSE: usize = 64;

/** What `decode` gives: a u32 slot and count for each posting. */
export const decoded = new Region();
const LANES = memory.data(16, 16);

/** The most bytes that so many postings take. */
export function encodedSize(count: usize): usize {
  return 32 + 12 * count;
}

function encodeDense(from: usize, end: usize, out: usize): usize {
  const groups = (load<u32>(end - 8) >> 5) + 1;
  store<u32>(out, DENSE);
  store<u32>(out, groups, 4);
  const halves = out + 8;
  memory.fill(halves, 0, groups << 4);
  out = halves + (groups << 4);
  for (let at = from; at < end; at += 8) {
    const slot = load<u32>(at);
    const count = load<u32>(at, 4);
    const byte = halves + ((slot >> 5) << 4) + (slot & 15);
    store<u8>(byte, load<u8>(byte) | (min(count, OVERFLOW) << ((slot & 16) >> 2)));
    if (count < OVERFLOW) continue;
    store<u64>(out, load<u64>(at));
    out += 8;
  }
  return out;
}

/** Takes postings as `decode` gives them, and returns where their bytes end. */
export function encode(from: usize, end: usize, out: usize, mayBeDense: bool): usize {
  const count = (end - from) >> 3;
  if (mayBeDense && count >= FEWEST_DENSE && count * DENSE_FROM > load<u32>(end - 8))
    return encodeDense(from, end, out);
  for (let at = from, last: u32 = -1; at < end; at += 8) {
    const gap = load<u32>(at) - last;
    const times = load<u32>(at, 4);
    last += gap;
    if (((gap >> 13) | ((times - 1) >> 2)) == 0) {
      store<u16>(out, (gap << 3) | ((times - 1) << 1));
      out += 2;
    } else {
      store<u32>(out, (gap << 10) | (times < 512 ? times << 1 : 0) | 1);
      store<u32>(out, times, 4);
      out += times < 512 ? 4 : 8;
    }
  }
  return out;
}

export function isDense(at: usize, end: usize): bool {
  return at < end && load<u32>(at) == DENSE;
}

function decodeDense(list: usize, out: usize): usize {
  const slots = load<u32>(list, 4) << 5;
  let overflow = list + 8 + (slots >> 1);
  for (let first: u32 = 0; first < slots; first += 16) {
    const bytes = v128.load(list + ((first >> 5) << 4), 8);
    const counts = first & 16 ? i8x16.shr_u(bytes, 4) : v128.and(bytes, i8x16.splat(15));
    v128.store(LANES, counts);
    for (let left = i8x16.bitmask(i8x16.ne(counts, i8x16.splat(0))); left; left &= left - 1, out += 8) {
      let count = <u32>load<u8>(LANES + ctz(left));
      if (count == OVERFLOW) count = load<u32>((overflow += 8) - 4);
      store<u32>(out, first + ctz(left));
      store<u32>(out, count, 4);
    }
  }
  return out;
}

/** Adds a list's postings to the first `used` bytes of `decoded`, and returns how many bytes that then has. */
export function decode(at: usize, end: usize, used: usize): usize {
  const dense = isDense(at, end);
  const start = decoded.reserve(used + ((end - at) << (dense ? 4 : 2)));
  let out = start + used;
  if (dense) return decodeDense(at, out) - start;
  for (let slot: u32 = -1; at < end; out += 8) {
    const code = load<u32>(at);
    let count = ((code >> 1) & 3) + 1;
    if (code & 1) {
      slot += code >> 10;
      count = (code >> 1) & 511;
      at += 4;
      if (count == 0) count = load<u32>((at += 4) - 4);
    } else {
      slot += (code & 0xffff) >> 3;
      at += 2;
    }
    store<u32>(out, slot);
    store<u32>(out, count, 4);
  }
  return out - start;
}
