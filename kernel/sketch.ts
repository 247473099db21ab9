// MinHash in about one pass, and the band keys made of it. Keys end up in saved indexes, so changing anything here
// makes a new index format.
//
// Each feature throws a few balls, at places that its hash decides, into as many bins as there are hashes, and
// each bin keeps its lowest ball (fast similarity sketching: Dahlgaard, Knudsen and Thorup, 2017). A bin that
// stays empty gets a classic MinHash. The number of balls is Poisson distributed, which makes the bins
// independent of each other, so that the S-curve holds for sets of any size.

import { firstBytes } from './bytes';
import { GOLDEN, mix } from './hash';
import { Region } from './region';
import { scope } from './scan/scope';
import { partCount, partEnd, partStart } from './text/features';

const EMPTY = u32.MAX_VALUE;
const MAX_BALLS = 4;

/** For each byte, how many balls it stands for, times four: the quantiles of a Poisson distribution with mean 1. */
const BALL_BYTES = memory.data(256);
const POISSON = memory.data<u8>([94, 188, 235, 251]);
/** Odd u32s: one for each ball of a feature, and then four that the seed picks. */
const MULTIPLIERS = memory.data(32, 16);

/** A u32 for each hash, row by row: row r of band b is at r * bands + b. */
export const signature = new Region();
/** A u32 key for each band of each part, and then as many checks: the other halves of 64-bit keys. */
export const bandKeys = new Region();
const checks = new Region();
/** An odd u32 for each bin. */
const binMultipliers = new Region();
/** For each feature, a seeded u32 that its hashes are made of. */
const seeds = new Region();
/** A u32 for each ball, and the address of its bin. Later, the multipliers and addresses of the empty bins. */
const balls = new Region();
const targets = new Region();

let bands = 0;
let rows = 0;

/** How many band keys a record has: `bands` for each part. */
export function keyCount(): i32 {
  return bands * partCount;
}

function fillWithOddNumbers(at: usize, count: i32, stream: u64): void {
  for (let i = 0; i < count; i++) store<u32>(at + (i << 2), (<u32>mix(stream + GOLDEN * i)) | 1);
}

export function configureSketch(newBands: i32, newRows: i32, seed: f64): void {
  bands = newBands;
  rows = newRows;
  const hashes = bands * rows;
  signature.reserve(hashes << 2);
  balls.reserve(hashes << 2);
  targets.reserve(hashes << 2);
  bandKeys.reserve(keyCount() << 3);
  checks.reserve(keyCount() << 2);
  for (let byte = 0, count = 0; byte < 256; byte++) {
    if (count < MAX_BALLS && byte == load<u8>(POISSON + count)) count++;
    store<u8>(BALL_BYTES + byte, count << 2);
  }
  fillWithOddNumbers(MULTIPLIERS, MAX_BALLS, 1);
  fillWithOddNumbers(binMultipliers.reserve(hashes << 2), hashes, 2);
  fillWithOddNumbers(MULTIPLIERS + 16, 4, mix(<u64>seed + GOLDEN));
}

/** Writes all four of a feature's balls, and keeps as many as the byte draws. */
function addBalls(out: usize, four: v128, byte: u32): usize {
  v128.store(out, four);
  return out + load<u8>(byte, BALL_BYTES);
}

/** Makes the seeds of four features at a time, and lists their balls. Returns the size of the list. */
function makeBalls(features: usize, size: usize): usize {
  const seedsOut = seeds.reserve(size);
  const first = balls.reserve(size * MAX_BALLS);
  const multipliers = v128.load(MULTIPLIERS);
  const a = v128.load32_splat(MULTIPLIERS, 16);
  const b = v128.load32_splat(MULTIPLIERS, 20);
  const c = v128.load32_splat(MULTIPLIERS, 24);
  let out = first;
  for (let at: usize = 0; at < size; at += 16, features += 32) {
    const low = i32x4.shuffle(v128.load(features), v128.load(features, 16), 0, 2, 4, 6);
    const high = i32x4.shuffle(v128.load(features), v128.load(features, 16), 1, 3, 5, 7);
    let draws = i32x4.mul(v128.xor(high, c), b);
    const four = i32x4.add(i32x4.mul(v128.xor(low, b), a), i32x4.shr_u(draws, 7));
    v128.store(seedsOut + at, four);
    // What lies past the last feature draws no ball.
    if (size - at < 16) draws = v128.and(draws, firstBytes(size - at));
    out = addBalls(out, i32x4.mul(i32x4.shuffle(four, four, 0, 0, 0, 0), multipliers), i8x16.extract_lane_u(draws, 3));
    out = addBalls(out, i32x4.mul(i32x4.shuffle(four, four, 1, 1, 1, 1), multipliers), i8x16.extract_lane_u(draws, 7));
    out = addBalls(out, i32x4.mul(i32x4.shuffle(four, four, 2, 2, 2, 2), multipliers), i8x16.extract_lane_u(draws, 11));
    out = addBalls(out, i32x4.mul(i32x4.shuffle(four, four, 3, 3, 3, 3), multipliers), i8x16.extract_lane_u(draws, 15));
  }
  // An empty ball changes no bin, and lets the next loop take four at a time.
  v128.store(out, i32x4.splat(EMPTY));
  return out - first;
}

function keepLower(bins: usize, hashes: u32, ball: u32): void {
  const bin = bins + ((((ball >> 16) * hashes) >> 16) << 2);
  const held = load<u32>(bin);
  store<u32>(bin, select(ball, held, ball < held));
}

function throwBalls(size: usize, hashes: i32): void {
  const bins = signature.start;
  for (let at = bins, end = at + (hashes << 2); at < end; at += 16) v128.store(at, i32x4.splat(EMPTY));
  for (let at = balls.start, end = at + size; at < end; at += 16) {
    inline.always(keepLower(bins, hashes, load<u32>(at)));
    inline.always(keepLower(bins, hashes, load<u32>(at, 4)));
    inline.always(keepLower(bins, hashes, load<u32>(at, 8)));
    inline.always(keepLower(bins, hashes, load<u32>(at, 12)));
  }
}

/** Writes the classic MinHash for each of `count` multipliers, sixteen at a time and the rest by fours. */
function minHashes(multipliers: usize, count: usize, size: usize, out: usize): void {
  const first = seeds.start;
  const last = first + size;
  const end = multipliers + (count << 2);
  for (; multipliers + 32 < end; multipliers += 64, out += 64) {
    const forA = v128.load(multipliers);
    const forB = v128.load(multipliers, 16);
    const forC = v128.load(multipliers, 32);
    const forD = v128.load(multipliers, 48);
    let a = i32x4.splat(EMPTY);
    let b = a;
    let c = a;
    let d = a;
    let at = first;
    do {
      const seed = v128.load32_splat(at);
      a = i32x4.min_u(a, i32x4.mul(seed, forA));
      b = i32x4.min_u(b, i32x4.mul(seed, forB));
      c = i32x4.min_u(c, i32x4.mul(seed, forC));
      d = i32x4.min_u(d, i32x4.mul(seed, forD));
    } while ((at += 4) < last);
    v128.store(out, a);
    v128.store(out, b, 16);
    v128.store(out, c, 32);
    v128.store(out, d, 48);
  }
  // Repeats change no minimum.
  v128.store(last, v128.load32_splat(first));
  for (; multipliers < end; multipliers += 16, out += 16) {
    const four = v128.load(multipliers);
    let lowest = i32x4.splat(EMPTY);
    for (let at = first; at < last; at += 16) {
      const one = i32x4.min_u(i32x4.mul(v128.load32_splat(at), four), i32x4.mul(v128.load32_splat(at, 4), four));
      const other = i32x4.min_u(i32x4.mul(v128.load32_splat(at, 8), four), i32x4.mul(v128.load32_splat(at, 12), four));
      lowest = i32x4.min_u(lowest, i32x4.min_u(one, other));
    }
    v128.store(out, lowest);
  }
}

/** For few features, when most bins are empty and picking those out would cost more than hashing for all. */
function fillAllBins(size: usize, hashes: i32): void {
  const classic = balls.start;
  const bins = signature.start;
  minHashes(binMultipliers.start, hashes, size, classic);
  for (let at: usize = 0; at < (<usize>hashes) << 2; at += 16) {
    const thrown = v128.load(bins + at);
    v128.store(bins + at, v128.bitselect(v128.load(classic + at), thrown, i32x4.eq(thrown, i32x4.splat(EMPTY))));
  }
}

function fillEmptyBins(size: usize, hashes: i32): void {
  const bins = signature.start;
  const multipliers = binMultipliers.start;
  const chosen = balls.start;
  const addresses = targets.start;
  let length: usize = 0;
  for (let first = 0; first < hashes; first += 64) {
    let empty: u64 = 0;
    for (let i = 0, count = min(hashes - first, 64); i < count; i += 4) {
      empty |= u64(i32x4.bitmask(i32x4.eq(v128.load(bins + ((first + i) << 2)), i32x4.splat(EMPTY)))) << u64(i);
    }
    if (hashes - first < 64) empty &= (u64(1) << u64(hashes - first)) - 1;
    for (; empty; empty &= empty - 1, length += 4) {
      const offset = (first + <i32>ctz(empty)) << 2;
      store<u32>(chosen + length, load<u32>(multipliers + offset));
      store<u32>(addresses + length, bins + offset);
    }
  }
  minHashes(chosen, length >> 2, size, chosen);
  for (let at: usize = 0; at < length; at += 4) store<u32>(load<u32>(addresses + at), load<u32>(chosen + at));
}

/** Hashes each band's rows in order, four bands at a time. Each scope has buckets of its own. */
function hashBands(out: usize, half: usize): void {
  const multiplier = v128.load32_splat(MULTIPLIERS + (half << 2));
  const salt = i32x4.splat(<u32>(scope >> ((<u64>half) << 5)));
  const rowSize: usize = bands << 2;
  const end = signature.start + rows * rowSize;
  for (let offset: usize = 0; offset < rowSize; offset += 16) {
    let keys = i32x4.splat(0);
    for (let at = signature.start + offset; at < end; at += rowSize) {
      keys = i32x4.mul(v128.xor(keys, v128.load(at)), multiplier);
      keys = v128.xor(keys, i32x4.shr_u(keys, 15));
    }
    v128.store(out + offset, v128.xor(keys, salt));
  }
}

/** Fills `signature` from one part of the current features, which must have some. */
export function sign(part: i32): void {
  const hashes = bands * rows;
  // Four bytes for each feature.
  const size = (partEnd(part) - partStart(part)) >> 1;
  throwBalls(makeBalls(partStart(part), size), hashes);
  // The two give the same values.
  if (size < (<usize>hashes) << 1) fillAllBins(size, hashes);
  else fillEmptyBins(size, hashes);
}

/** Fills `bandKeys`. A part that is lacking takes the other's keys, so that lacking it is nothing in common. */
export function sketch(withChecks: bool): void {
  for (let part = 0; part < partCount; part++) {
    sign(partStart(part) < partEnd(part) ? part : 1 - part);
    hashBands(bandKeys.start + ((part * bands) << 2), 0);
    if (withChecks) hashBands(checks.start + ((part * bands) << 2), 1);
  }
  if (withChecks) memory.copy(bandKeys.start + (keyCount() << 2), checks.start, keyCount() << 2);
}
