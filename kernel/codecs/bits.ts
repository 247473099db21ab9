// Zstandard's streams of bits (RFC 8878, section 4.1), which are read from their end to their start.

/** Damaged input traps. */
export function check(isSound: bool): void {
  if (!isSound) unreachable();
}

export function highestBit(value: u32): u32 {
  return 31 - clz(value);
}

/** The index of a stream's first bit, which lies below the highest 1 of its last byte. It is -1 once all are read. */
export function firstBit(start: usize, end: usize): i32 {
  check(start < end && load<u8>(end - 1) != 0);
  return ((end - 1 - start) << 3) + highestBit(load<u8>(end - 1)) - 1;
}

/** At least 57 bits from `next` on, at the top of a word. Those before the stream's start mean nothing. */
export function peek(start: usize, next: i32): u64 {
  return load<u64>(start + (next >> 3) - 7) << (~next & 7);
}

/** The first `count` of them, which may be 0. */
export function top(bits: u64, count: u32): u32 {
  return <u32>((bits >> 1) >> (63 - count));
}
