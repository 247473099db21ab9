// Hashes end up in saved indexes. Changing anything here makes a new index format.

import { loadFirst } from './bytes';

/** 2^64 divided by the golden ratio, written in halves because JavaScript tools read it as a float. */
export const GOLDEN: u64 = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;
const SCRAMBLE: u64 = ((<u64>0xd6e8feb8) << 32) | 0x6659fd93;

/** A bijection that carries a change in any byte to bits all over the word. */
function stir(x: u64): u64 {
  x = (x ^ (x >> 32)) * SCRAMBLE;
  return x ^ (x >> 29);
}

/** A bijection in which every bit of the input moves every bit of the output. */
export function mix(x: u64): u64 {
  return stir(stir(x));
}

/** Takes in 16 bytes. Up to 8 of them with zeros behind never collide. */
export function absorb(state: u64, bytes: v128): u64 {
  return stir(i64x2.extract_lane(bytes, 0) ^ stir(i64x2.extract_lane(bytes, 1) + state));
}

export function hashBytes(at: usize, end: usize): u64 {
  // Zeros at the end would be lost in the padding.
  let state: u64 = end > at && load<u8>(end - 1) != 0 ? 0 : mix(end - at + GOLDEN);
  for (; end - at >= 16; at += 16) state = absorb(state, v128.load(at)) + GOLDEN;
  return absorb(state, loadFirst(at, end - at));
}
