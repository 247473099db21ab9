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

const SCRAMBLER = memory.data<u64>([SCRAMBLE]);

/** What `hashTwo` multiplies by. Take it before a loop, so that it stays in a register. */
export function scrambler(): v128 {
  return v128.load64_splat(SCRAMBLER);
}

function stirTwo(x: v128, factor: v128): v128 {
  x = i64x2.mul(v128.xor(x, i64x2.shr_u(x, 32)), factor);
  return v128.xor(x, i64x2.shr_u(x, 29));
}

/** `hashBytes` of two texts of up to 15 bytes, none of them zero: their first eight in `heads`, the rest in `tails`. */
export function hashTwo(heads: v128, tails: v128, factor: v128): v128 {
  return inline.always(stirTwo(v128.xor(heads, inline.always(stirTwo(tails, factor))), factor));
}

export function hashBytes(at: usize, end: usize): u64 {
  // Zeros at the end would be lost in the padding.
  let state: u64 = end > at && load<u8>(end - 1) != 0 ? 0 : mix(end - at + GOLDEN);
  for (; end - at >= 16; at += 16) state = absorb(state, v128.load(at)) + GOLDEN;
  return absorb(state, loadFirst(at, end - at));
}
