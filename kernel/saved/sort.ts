// A stable radix sort of pairs of u32 by their second word.

import { Region } from '../region';

const DIGITS: usize = 256;
/** For each of the four bytes of a key, where the pairs with each value go. */
const PLACES = memory.data(4 * 4 * 256);
const spare = new Region();

function placeOf(key: u32, byte: u32): usize {
  return PLACES + ((byte * DIGITS + ((key >> (byte << 3)) & 255)) << 2);
}

function countDigit(key: u32, byte: u32): void {
  const place = inline.always(placeOf(key, byte));
  store<u32>(place, load<u32>(place) + 8);
}

function spread(from: usize, size: usize, to: usize, byte: u32): void {
  for (let at = placeOf(0, byte), end = at + (DIGITS << 2), out = to; at < end; at += 4) {
    const room = load<u32>(at);
    store<u32>(at, out);
    out += room;
  }
  for (let at = from, end = from + size; at < end; at += 8) {
    const place = inline.always(placeOf(load<u32>(at, 4), byte));
    const out = load<u32>(place);
    store<u64>(out, load<u64>(at));
    store<u32>(place, out + 8);
  }
}

export function sortPairs(start: usize, count: usize): void {
  const size = count << 3;
  const other = spare.reserve(size);
  memory.fill(PLACES, 0, DIGITS << 4);
  for (let at = start; at < start + size; at += 8) {
    const key = load<u32>(at, 4);
    inline.always(countDigit(key, 0));
    inline.always(countDigit(key, 1));
    inline.always(countDigit(key, 2));
    inline.always(countDigit(key, 3));
  }
  spread(start, size, other, 0);
  spread(other, size, start, 1);
  spread(start, size, other, 2);
  spread(other, size, start, 3);
}
