// Bounds some records' cosines with all others at once. src/kernel/dense-block.ts lays the data out.

import { PRODUCT_SHIFT, STRIP } from '../src/kernel/codes';
import { Region } from './region';

/** Two of a query's terms: where their rows lie within a strip, and their weights. */
@unmanaged
class TermPair {
  one: u32;
  other: u32;
  weights: u32;
}

const PAIR_SIZE: usize = 12;
const ROUNDING = (1 << PRODUCT_SHIFT) - 1;
const UNUSED = memory.data(4);
const arena = new Region();
/** For the terms that have no row: a u32 record and its u32 weight, term after term. */
const postings = new Region();

export function reserveDense(size: usize): usize {
  return arena.reserve(size);
}

export function reservePostings(count: usize): usize {
  return postings.reserve(count << 3);
}

function lowProducts(one: v128, other: v128, weights: v128): v128 {
  return i32x4.dot_i16x8_s(i16x8.shuffle(one, other, 0, 8, 1, 9, 2, 10, 3, 11), weights);
}

function highProducts(one: v128, other: v128, weights: v128): v128 {
  return i32x4.dot_i16x8_s(i16x8.shuffle(one, other, 4, 12, 5, 13, 6, 14, 7, 15), weights);
}

function narrow(low: v128, high: v128): v128 {
  return i16x8.narrow_i32x4_u(i32x4.shr_u(low, PRODUCT_SHIFT), i32x4.shr_u(high, PRODUCT_SHIFT));
}

/** Writes one query's u16 sums for the records of one strip, rounded up. They stay in registers meanwhile. */
function sumStrip(strip: usize, pairs: usize, end: usize, out: usize): void {
  let a = i32x4.splat(ROUNDING);
  let b = a;
  let c = a;
  let d = a;
  for (; pairs < end; pairs += PAIR_SIZE) {
    const one = strip + changetype<TermPair>(pairs).one;
    const other = strip + changetype<TermPair>(pairs).other;
    const weights = v128.load32_splat(pairs, offsetof<TermPair>('weights'));
    let x = v128.load(one);
    let y = v128.load(other);
    a = i32x4.add(a, lowProducts(x, y, weights));
    b = i32x4.add(b, highProducts(x, y, weights));
    x = v128.load(one, 16);
    y = v128.load(other, 16);
    c = i32x4.add(c, lowProducts(x, y, weights));
    d = i32x4.add(d, highProducts(x, y, weights));
  }
  v128.store(out, narrow(a, b));
  v128.store(out, narrow(c, d), 16);
}

/** Memory that is read in order arrives many times faster than rows that are picked out. */
function fetch(at: usize, size: usize): void {
  let any: u32 = 0;
  for (const end = at + size; at < end; at += 64) any |= load<u32>(at);
  store<u32>(UNUSED, any);
}

/**
 * Writes `stride` u16 sums for each query. `queries` holds the address of each one's pairs, and of their end. All
 * queries take a strip while it is in the cache.
 */
export function sumStrips(
  strips: usize,
  stripSize: usize,
  stride: usize,
  queries: usize,
  count: usize,
  sums: usize,
): void {
  for (let first: usize = 0; first < stride; first += STRIP, strips += stripSize) {
    fetch(strips, stripSize);
    for (let query: usize = 0; query < count; query++) {
      const at = queries + (query << 2);
      sumStrip(strips, load<u32>(at), load<u32>(at, 4), sums + ((query * stride + first) << 1));
    }
  }
}

/** Adds to one query's sums the products of its `weight` with the postings from `from` to `to`, rounded up. */
export function addPostings(sums: usize, from: u32, to: u32, weight: u32): void {
  for (let at = postings.start + (from << 3), last = postings.start + (to << 3); at < last; at += 8) {
    const sum = sums + (load<u32>(at) << 1);
    const product = (load<u32>(at, 4) * weight + ROUNDING) >> PRODUCT_SHIFT;
    store<u16>(sum, min<u32>(load<u16>(sum) + product, u16.MAX_VALUE));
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
