// The dot product of one record with one other, whose numbers the host copies in. src/kernel/pair-products.ts lays them out.

import { Region } from './region';

const FILTER_MASK: u32 = (1 << 13) - 1;
/** Whether the spread record may have a feature, by its low bits. This stays in the cache, as the weights do not. */
const MAY_HAVE = memory.data(FILTER_MASK + 1);

let arena: Region | null = null;
let spread: usize = 0;

/** Makes a vector of zeros for so many features, and returns `size` bytes for the host. */
export function openProducts(vocabulary: usize, size: usize): usize {
  if (!arena) arena = new Region();
  spread = arena!.reserve((vocabulary << 3) + size);
  memory.fill(spread, 0, vocabulary << 3);
  memory.fill(MAY_HAVE, 0, FILTER_MASK + 1);
  return spread + (vocabulary << 3);
}

/** Puts a record's weights into that vector, or takes them out again. Feature 0 is one that no other record has. */
export function spreadWeights(items: usize, weights: usize, count: usize, isIn: bool): void {
  for (let i: usize = 0; i < count; i++) {
    const item = load<u32>(items + (i << 2));
    if (item == 0) continue;
    store<f64>(spread + (item << 3), isIn ? load<f64>(weights + (i << 3)) : 0);
    store<u8>(item & FILTER_MASK, i32(isIn), MAY_HAVE);
  }
}

/** Sums in the order of the items. No branch asks whether the vector has one, as the processor could not guess it. */
export function sparseProduct(items: usize, weights: usize, count: usize): f64 {
  const vector = spread;
  let sum: f64 = 0;
  for (const end = items + (count << 2); items < end; items += 4, weights += 8) {
    const item = load<u32>(items);
    sum += load<f64>(vector + ((item & -(<i32>load<u8>(item & FILTER_MASK, MAY_HAVE))) << 3)) * load<f64>(weights);
  }
  return sum;
}

/** Of two rows of 16-bit values. */
export function denseProduct(one: usize, other: usize, size: usize): i32 {
  let sums = i32x4.splat(0);
  for (let at: usize = 0; at < size; at += 16)
    sums = i32x4.add(sums, i32x4.dot_i16x8_s(v128.load(one + at), v128.load(other + at)));
  return (
    i32x4.extract_lane(sums, 0) +
    i32x4.extract_lane(sums, 1) +
    i32x4.extract_lane(sums, 2) +
    i32x4.extract_lane(sums, 3)
  );
}
