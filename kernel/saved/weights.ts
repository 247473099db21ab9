// What a saved index adds up from postings: a query's dot products, and the moments that tell a record's length.

import { UNWEIGHED } from '../../src/kernel/codes';
import { Region } from '../region';
import { decode, decoded, isDense, OVERFLOW } from './postings';

const TABULATED: u32 = 256;
/** An f64 for each count. */
const LOG_TF = memory.data(8 * 256);
/** A byte for each count of a dense list: its tf in so many steps, rounded up. */
const STEPS = memory.data(16, 16);
const LOG_STEPS: f64 = 64;

/** An f32 for each slot. */
const sums = new Region();
let isRaw = false;

function chooseTf(raw: bool): void {
  isRaw = raw;
  if (load<f64>(LOG_TF, 8) != 0) return;
  for (let count: u32 = 1; count < TABULATED; count++) store<f64>(LOG_TF + (count << 3), 1 + Math.log(count));
}

/** With a call in it, a loop would keep its numbers out of the registers. So this is a series for ln, to 1e-15. */
function logTf(count: u32): f64 {
  if (count < TABULATED) return load<f64>(LOG_TF + (count << 3));
  const dropped = 24 - clz(count);
  const near = count >> dropped;
  const z = <f64>(count - (near << dropped)) / (<f64>count + <f64>(near << dropped));
  return load<f64>(LOG_TF + (near << 3)) + dropped * Math.LN2 + 2 * z * (1 + z * z * (1.0 / 3 + z * z * 0.2));
}

/** Returns the address of the sums, which are all 0. */
export function openSums(slots: usize, raw: bool): usize {
  chooseTf(raw);
  for (let count: u32 = 1; count < OVERFLOW; count++)
    store<u8>(STEPS + count, raw ? count : <u32>Math.ceil(LOG_STEPS * logTf(count)));
  memory.fill(sums.reserve(slots << 2), 0, slots << 2);
  return sums.start;
}

function addFour(out: usize, steps: v128, factor: v128): void {
  v128.store(out, f32x4.add(v128.load(out), f32x4.mul(f32x4.convert_i32x4_s(steps), factor)));
}

function addSixteen(out: usize, steps: v128, factor: v128): void {
  const low = i16x8.extend_low_i8x16_u(steps);
  const high = i16x8.extend_high_i8x16_u(steps);
  inline.always(addFour(out, i32x4.extend_low_i16x8_u(low), factor));
  inline.always(addFour(out + 16, i32x4.extend_high_i16x8_u(low), factor));
  inline.always(addFour(out + 32, i32x4.extend_low_i16x8_u(high), factor));
  inline.always(addFour(out + 48, i32x4.extend_high_i16x8_u(high), factor));
}

function addGroups(at: usize, end: usize, weight: f64): void {
  const table = v128.load(STEPS);
  const lowHalves = i8x16.splat(15);
  const factor = f32x4.splat(<f32>(isRaw ? weight : weight / LOG_STEPS));
  for (let out = sums.start; at < end; at += 16, out += 128) {
    const bytes = v128.load(at);
    inline.always(addSixteen(out, i8x16.swizzle(table, v128.and(bytes, lowHalves)), factor));
    inline.always(addSixteen(out + 64, i8x16.swizzle(table, v128.and(i16x8.shr_u(bytes, 4), lowHalves)), factor));
  }
}

function addPostings(at: usize, end: usize, weight: f64): void {
  const first = sums.start;
  const raw = isRaw;
  for (; at < end; at += 8) {
    const sum = first + (load<u32>(at) << 2);
    const count = load<u32>(at, 4);
    store<f32>(sum, load<f32>(sum) + <f32>(weight * (raw ? <f64>count : inline.always(logTf(count)))));
  }
}

/** Adds `weight` times its tf to the sum of each slot in a list. In a dense list, that is up to 1% too much. */
export function sumList(at: usize, size: usize, weight: f64): void {
  if (isDense(at, at + size)) {
    const overflow = at + 8 + (load<u32>(at, 4) << 4);
    addGroups(at + 8, overflow, weight);
    addPostings(overflow, at + size, weight);
  } else {
    const length = decode(at, at + size, 0);
    addPostings(decoded.start, decoded.start + length, weight);
  }
}

function addMoments(moments: usize, tf: f64, first: v128, last: f64): void {
  v128.store(moments, f64x2.add(v128.load(moments), f64x2.mul(f64x2.splat(tf * tf), first)));
  store<f64>(moments, load<f64>(moments, 16) + tf * tf * last, 16);
}

function shiftMoments(length: usize, byLog: usize, byRaw: usize, from: f64, to: f64): void {
  const isNew = from == UNWEIGHED;
  if (isNew) from = 0;
  const first = f64x2(isNew ? 1 : 0, to - from);
  const last = to * to - from * from;
  for (let at = decoded.start, end = at + length; at < end; at += 8) {
    const offset = load<u32>(at) * 24;
    const count = load<i32>(at, 4);
    if (byLog) inline.always(addMoments(byLog + offset, inline.always(logTf(count)), first, last));
    if (byRaw) inline.always(addMoments(byRaw + offset, count, first, last));
  }
}

/** Applies shifts, as src/segments/lengths.ts lays them out, to the moments by log tf and by raw tf. Either may be 0. */
export function applyShifts(at: usize, size: usize, byLog: usize, byRaw: usize): void {
  chooseTf(isRaw);
  for (const end = at + size; at < end; at += 8 + load<u32>(at)) {
    const length = decode(at + 8, at + 8 + load<u32>(at), 0);
    shiftMoments(length, byLog, byRaw, load<u16>(at, 4), load<u16>(at, 6));
  }
}
