// MinHash in about one pass, and the band keys made of it.
//
// Each feature throws a few balls, at places that its hash decides, into as many bins as there are hashes, and
// each bin keeps its lowest ball (fast similarity sketching: Dahlgaard, Knudsen and Thorup, 2017). A bin that
// stays empty gets a classic MinHash. The number of balls is Poisson distributed, which makes the bins
// independent of each other, so that the S-curve holds for sets of any size.

import { GOLDEN, mix } from './hash';
import { Region } from './region';
import { partCount, partEnd, partStart } from './text/features';

const MEAN_BALLS = 2.0;
const MAX_BALLS = 8;
const EMPTY = u32.MAX_VALUE;

/** The Poisson distribution by its quantiles: a ball count times four, as a u8, for each 10-bit number. */
const QUANTILES = 1024;
const BALL_BYTES = memory.data(QUANTILES);
/** An odd u32 for each ball of a feature. */
const BALL_MULTIPLIERS = memory.data(MAX_BALLS << 2, 16);

/** A u32 for each hash, row by row: row r of band b is at r * bands + b. */
export const signature = new Region();
/** A u32 key for each band of each part, and then as many checks: the other halves of 64-bit keys. */
export const bandKeys = new Region();
const checks = new Region();
/** An odd u32 for each bin. */
const binMultipliers = new Region();
/** A seeded u32 for each feature. */
const seeds = new Region();
const balls = new Region();

let bands = 0;
let rows = 0;
let salt: u64 = 0;
let featureCount = 0;

/** How many band keys a record has: `bands` for each part. */
export function keyCount(): i32 {
  return bands * partCount;
}

function tabulatePoisson(): void {
  let count = 0;
  let chance = Math.exp(-MEAN_BALLS);
  let cumulative = chance;
  for (let i = 0; i < QUANTILES; i++) {
    while (cumulative < (i + 0.5) / QUANTILES && count < MAX_BALLS) {
      chance *= MEAN_BALLS / ++count;
      cumulative += chance;
    }
    store<u8>(BALL_BYTES + i, count << 2);
  }
}

function fillWithOddNumbers(at: usize, count: i32, stream: u64): void {
  for (let i = 0; i < count; i++) store<u32>(at + (i << 2), (<u32>mix(stream + GOLDEN * i)) | 1);
}

export function configureSketch(newBands: i32, newRows: i32, seed: f64): void {
  bands = newBands;
  rows = newRows;
  salt = mix(<u64>seed + GOLDEN);
  const hashes = bands * rows;
  signature.reserve(hashes << 2);
  bandKeys.reserve(keyCount() << 3);
  tabulatePoisson();
  fillWithOddNumbers(BALL_MULTIPLIERS, MAX_BALLS, 1);
  fillWithOddNumbers(binMultipliers.reserve(hashes << 2), hashes, 2);
}

/** Lists every feature's balls, and returns the end of the list. */
function makeBalls(first: usize, last: usize): usize {
  const firstFour = v128.load(BALL_MULTIPLIERS);
  const lastFour = v128.load(BALL_MULTIPLIERS, 16);
  const key = salt;
  let seedOut = seeds.reserve(featureCount << 2);
  let out = balls.reserve(featureCount * (MAX_BALLS << 2));
  for (let at = first; at < last; at += 8, seedOut += 4) {
    const hash = (load<u64>(at) ^ key) * GOLDEN;
    const seed = <u32>(hash >> 32);
    const lanes = i32x4.splat(seed);
    store<u32>(seedOut, seed);
    v128.store(out, i32x4.mul(lanes, firstFour));
    v128.store(out, i32x4.mul(lanes, lastFour), 16);
    out += load<u8>((<u32>hash) >> 22, BALL_BYTES);
  }
  // Repeats change no minimum, and let the loops below take four seeds at a time.
  v128.store(seedOut, v128.load32_splat(seeds.start));
  return out;
}

function throwBalls(last: usize, hashes: i32): void {
  const bins = signature.start;
  for (let at = 0; at < hashes; at += 4) v128.store(bins + (at << 2), i32x4.splat(EMPTY));
  for (let at = balls.start; at < last; at += 4) {
    const ball = load<u32>(at);
    const bin = bins + ((<usize>((<u64>ball * <u64>hashes) >> 32)) << 2);
    // A vector minimum, because the scalar one compiles to a branch.
    v128.store32_lane(bin, i32x4.min_u(v128.load32_zero(bin), v128.load32_zero(at)), 0);
  }
}

function fillIfEmpty(bins: usize, lowest: v128): void {
  const current = v128.load(bins);
  v128.store(bins, v128.bitselect(lowest, current, i32x4.eq(current, i32x4.splat(EMPTY))));
}

/** For few features, when most bins are empty: sixteen bins at a time. */
function fillAllBins(hashes: i32): void {
  const last = seeds.start + (featureCount << 2);
  for (let offset: usize = 0; offset < (<usize>hashes) << 2; offset += 64) {
    const multipliers = binMultipliers.start + offset;
    let a = i32x4.splat(EMPTY);
    let b = a;
    let c = a;
    let d = a;
    for (let at = seeds.start; at < last; at += 4) {
      const seed = v128.load32_splat(at);
      a = i32x4.min_u(a, i32x4.mul(seed, v128.load(multipliers)));
      b = i32x4.min_u(b, i32x4.mul(seed, v128.load(multipliers, 16)));
      c = i32x4.min_u(c, i32x4.mul(seed, v128.load(multipliers, 32)));
      d = i32x4.min_u(d, i32x4.mul(seed, v128.load(multipliers, 48)));
    }
    const bins = signature.start + offset;
    fillIfEmpty(bins, a);
    fillIfEmpty(bins + 16, b);
    fillIfEmpty(bins + 32, c);
    fillIfEmpty(bins + 48, d);
  }
}

/** For many features, when few bins are empty: four features at a time. */
function fillEmptyBins(hashes: i32): void {
  const last = seeds.start + (featureCount << 2);
  for (let first = 0; first < hashes; first += 32) {
    let empty: u32 = 0;
    for (let i = 0; i < 32; i += 4) {
      empty |= i32x4.bitmask(i32x4.eq(v128.load(signature.start + ((first + i) << 2)), i32x4.splat(EMPTY))) << i;
    }
    if (hashes - first < 32) empty &= (1 << (hashes - first)) - 1;
    for (; empty; empty &= empty - 1) {
      const offset = (first + ctz(empty)) << 2;
      const multiplier = v128.load32_splat(binMultipliers.start + offset);
      let lowest = i32x4.splat(EMPTY);
      for (let at = seeds.start; at < last; at += 16)
        lowest = i32x4.min_u(lowest, i32x4.mul(v128.load(at), multiplier));
      lowest = i32x4.min_u(lowest, i32x4.shuffle(lowest, lowest, 2, 3, 0, 1));
      lowest = i32x4.min_u(lowest, i32x4.shuffle(lowest, lowest, 1, 0, 3, 2));
      v128.store32_lane(signature.start + offset, lowest, 0);
    }
  }
}

/** Hashes each band's rows in order, four bands at a time. */
function hashBands(out: usize, half: usize): void {
  const multiplier = v128.load32_splat(BALL_MULTIPLIERS + (half << 2));
  const rowSize: usize = bands << 2;
  for (let offset: usize = 0; offset < rowSize; offset += 16) {
    let keys = i32x4.splat(0);
    for (let row = 0, at = signature.start + offset; row < rows; row++, at += rowSize) {
      keys = i32x4.mul(v128.xor(keys, v128.load(at)), multiplier);
      keys = v128.xor(keys, i32x4.shr_u(keys, 15));
    }
    v128.store(out + offset, keys);
  }
}

/** Fills `signature` from one part of the current features, which must have some. */
export function sign(part: i32): void {
  const hashes = bands * rows;
  featureCount = <i32>((partEnd(part) - partStart(part)) >> 3);
  throwBalls(makeBalls(partStart(part), partEnd(part)), hashes);
  // The two give the same values. They cost the same at about this size.
  if (<i64>featureCount * featureCount < 16 * hashes) fillAllBins(hashes);
  else fillEmptyBins(hashes);
}

/** Fills `bandKeys`. A part that is lacking takes the other's keys, so that lacking it is nothing in common. */
export function sketch(withChecks: bool): void {
  for (let part = 0; part < partCount; part++) {
    sign(partStart(part) < partEnd(part) ? part : 1 - part);
    hashBands(bandKeys.start + ((part * bands) << 2), 0);
    if (withChecks) hashBands(checks.reserve(keyCount() << 2) + ((part * bands) << 2), 1);
  }
  if (withChecks) memory.copy(bandKeys.start + (keyCount() << 2), checks.start, keyCount() << 2);
}
