// Bounds one record's cosine with all others at once, in 16-bit lanes. src/match/cosine-bounds.ts lays the data out.

import { Region } from './region';

const arena = new Region();

export function reserveDense(size: usize): usize {
  return arena.reserve(size);
}

/**
 * Sets each of `count` u16 sums to a weighted sum of rows of u8. The query lists (u32 row address, u32 weight), in
 * fours, so that the sums are loaded and stored once for four rows.
 */
export function sumRows(sums: usize, count: usize, query: usize, queryEnd: usize): void {
  memory.fill(sums, 0, count << 1);
  for (; query < queryEnd; query += 32) {
    const a = load<u32>(query);
    const b = load<u32>(query, 8);
    const c = load<u32>(query, 16);
    const d = load<u32>(query, 24);
    const weightA = v128.load16_splat(query, 4);
    const weightB = v128.load16_splat(query, 12);
    const weightC = v128.load16_splat(query, 20);
    const weightD = v128.load16_splat(query, 28);
    for (let at: usize = 0, out = sums; at < count; at += 8, out += 16) {
      const first = i16x8.add_sat_u(
        i16x8.mul(v128.load8x8_u(a + at), weightA),
        i16x8.mul(v128.load8x8_u(b + at), weightB),
      );
      const second = i16x8.add_sat_u(
        i16x8.mul(v128.load8x8_u(c + at), weightC),
        i16x8.mul(v128.load8x8_u(d + at), weightD),
      );
      v128.store(out, i16x8.add_sat_u(v128.load(out), i16x8.add_sat_u(first, second)));
    }
  }
}

/** The first index from `from` on whose sum is at least `least`, or `count`. */
export function firstAtLeast(sums: usize, from: u32, count: u32, least: u32): u32 {
  const bar = i16x8.splat(<i16>least);
  for (; from < count; from += 8) {
    const hits = i16x8.bitmask(i16x8.ge_u(v128.load(sums + (from << 1)), bar));
    if (hits) return min(from + ctz(hits), count);
  }
  return count;
}
