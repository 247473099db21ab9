import { loadFirst } from './bytes';

/** 2^64 divided by the golden ratio, written in halves because JavaScript tools read it as a float. */
export const GOLDEN: u64 = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;
const SCRAMBLE: u64 = ((<u64>0xd6e8feb8) << 32) | 0x6659fd93;

/** A bijection in which every bit of the input moves every bit of the output. */
export function mix(x: u64): u64 {
  x = (x ^ (x >> 32)) * SCRAMBLE;
  x = (x ^ (x >> 32)) * SCRAMBLE;
  return x ^ (x >> 32);
}

/** Takes in `length` bytes, 16 at most, given with zeros behind them. */
export function absorb(state: u64, bytes: v128, length: usize): u64 {
  return mix(i64x2.extract_lane(bytes, 0) ^ mix(i64x2.extract_lane(bytes, 1) + state + length));
}

export function hashBytes(at: usize, end: usize): u64 {
  let state = GOLDEN;
  for (; end - at > 16; at += 16) state = absorb(state, v128.load(at), 16);
  return absorb(state, loadFirst(at, end - at), end - at);
}
