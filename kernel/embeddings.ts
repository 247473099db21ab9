// Dot products of embeddings. src/kernel/embedding-block.ts lays the data out for many with many, and
// src/kernel/byte-rows.ts for one with all.

import { Region } from './region';

const arena = new Region();

export function reserveEmbeddings(size: usize): usize {
  return arena.reserve(size);
}

/** The sum of each one's lanes, in a lane each. */
function totals(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = i32x4.add(i32x4.shuffle(a, b, 0, 4, 1, 5), i32x4.shuffle(a, b, 2, 6, 3, 7));
  const cd = i32x4.add(i32x4.shuffle(c, d, 0, 4, 1, 5), i32x4.shuffle(c, d, 2, 6, 3, 7));
  return i32x4.add(i64x2.shuffle(ab, cd, 0, 2), i64x2.shuffle(ab, cd, 1, 3));
}

/** Two queries with four rows, whose eight sums stay in registers. */
function multiplyTile(query: usize, row: usize, size: usize, out: usize, outSize: usize): void {
  let a = i32x4.splat(0);
  let b = a;
  let c = a;
  let d = a;
  let e = a;
  let f = a;
  let g = a;
  let h = a;
  const end = query + size;
  do {
    const one = v128.load(query);
    const other = v128.load(query + size);
    let values = v128.load(row);
    a = i32x4.add(a, i32x4.dot_i16x8_s(one, values));
    e = i32x4.add(e, i32x4.dot_i16x8_s(other, values));
    values = v128.load(row + size);
    b = i32x4.add(b, i32x4.dot_i16x8_s(one, values));
    f = i32x4.add(f, i32x4.dot_i16x8_s(other, values));
    values = v128.load(row + 2 * size);
    c = i32x4.add(c, i32x4.dot_i16x8_s(one, values));
    g = i32x4.add(g, i32x4.dot_i16x8_s(other, values));
    values = v128.load(row + 3 * size);
    d = i32x4.add(d, i32x4.dot_i16x8_s(one, values));
    h = i32x4.add(h, i32x4.dot_i16x8_s(other, values));
    row += 16;
  } while ((query += 16) < end);
  v128.store(out, inline.always(totals(a, b, c, d)));
  v128.store(out + outSize, inline.always(totals(e, f, g, h)));
}

/**
 * Writes the i32 product of each query with each row, and starts `outSize` bytes further on for each query. Both have
 * `size` bytes. There must be room for an even number of queries, and for a multiple of four rows.
 */
export function multiplyRows(
  queries: usize,
  queryCount: usize,
  rows: usize,
  rowCount: usize,
  size: usize,
  out: usize,
  outSize: usize,
): void {
  for (let query: usize = 0; query < queryCount; query += 2) {
    for (let row: usize = 0; row < rowCount; row += 4)
      multiplyTile(queries + query * size, rows + row * size, size, out + query * outSize + (row << 2), outSize);
  }
}

function mixFour(sums: v128, products: v128, sumFactor: v128, productFactor: v128, slack: v128): v128 {
  const weighed = f32x4.mul(f32x4.convert_i32x4_s(sums), sumFactor);
  const mixed = f32x4.add(f32x4.add(weighed, slack), f32x4.mul(f32x4.convert_i32x4_s(products), productFactor));
  return i32x4.trunc_sat_f32x4_s(mixed);
}

/** Replaces u16 sums, eight at a time, by their weighted sum with i32 products, plus `slack`, and no less than 0. */
export function mixProducts(
  sums: usize,
  products: usize,
  count: usize,
  sumFactor: f32,
  productFactor: f32,
  slack: f32,
): void {
  const forSums = f32x4.splat(sumFactor);
  const forProducts = f32x4.splat(productFactor);
  const slacks = f32x4.splat(slack);
  for (const end = sums + (count << 1); sums < end; sums += 16, products += 32) {
    const low = inline.always(mixFour(v128.load16x4_u(sums), v128.load(products), forSums, forProducts, slacks));
    const high = inline.always(
      mixFour(v128.load16x4_u(sums, 8), v128.load(products, 16), forSums, forProducts, slacks),
    );
    v128.store(sums, i16x8.narrow_i32x4_u(low, high));
  }
}

/** Memory that never moves, and is never given back. */
export function allocateRows(size: usize): usize {
  return heap.alloc(size);
}

/** Writes each 8-bit row's f32 cosine with a 16-bit query, and `errorOffset` bytes further on how far that may be out. */
export function estimateCosines(
  query: usize,
  step: f32,
  along: f32,
  restLength: f32,
  slack: f32,
  rows: usize,
  rowCount: usize,
  dimensions: usize,
  out: usize,
  errorOffset: usize,
): void {
  for (const last = out + (rowCount << 2); out < last; out += 16) {
    const head = rows;
    let a = i32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    rows += 48;
    for (let at = query, end = query + 2 * dimensions; at < end; at += 32, rows += 64) {
      const low = v128.load(at);
      const high = v128.load(at, 16);
      a = i32x4.add(a, inline.always(multiplySixteen(low, high, v128.load8x8_s(rows), v128.load8x8_s(rows, 8))));
      b = i32x4.add(b, inline.always(multiplySixteen(low, high, v128.load8x8_s(rows, 16), v128.load8x8_s(rows, 24))));
      c = i32x4.add(c, inline.always(multiplySixteen(low, high, v128.load8x8_s(rows, 32), v128.load8x8_s(rows, 40))));
      d = i32x4.add(d, inline.always(multiplySixteen(low, high, v128.load8x8_s(rows, 48), v128.load8x8_s(rows, 56))));
    }
    const products = f32x4.convert_i32x4_s(inline.always(totals(a, b, c, d)));
    const ofRests = f32x4.mul(f32x4.mul(products, v128.load(head)), f32x4.splat(step));
    v128.store(out, f32x4.add(ofRests, f32x4.mul(v128.load(head, 16), f32x4.splat(along))));
    v128.store(
      out + errorOffset,
      f32x4.add(f32x4.mul(v128.load(head, 32), f32x4.splat(restLength)), f32x4.splat(slack)),
    );
  }
}

function multiplySixteen(low: v128, high: v128, otherLow: v128, otherHigh: v128): v128 {
  return i32x4.add(i32x4.dot_i16x8_s(low, otherLow), i32x4.dot_i16x8_s(high, otherHigh));
}

/** The first index from `from` on whose i32 product is at least `least`, or `count`. */
export function firstProductAtLeast(products: usize, from: u32, count: u32, least: i32): u32 {
  const bar = i32x4.splat(least);
  for (; from < count; from += 4) {
    const hits = i32x4.bitmask(i32x4.ge_s(v128.load(products + (from << 2)), bar));
    if (hits) return min(from + ctz(hits), count);
  }
  return count;
}
