// Estimates a query's cosines from runs of impact-ordered postings, and gives their records from the best estimate down.
//
// A sum for each of a million records would wait for memory at every posting. So records share the slots of a table that
// fits the cache. Two in one slot only raise each other's estimate.

import { BOTH_PARTS, FULL_IMPACT, POSTING_BYTES, USUAL_HUBNESS } from '../src/kernel/codes';
import { Region } from './region';

const SLOTS: u32 = 1 << 17;
/** A cosine of 1, as a sum. Four fit in 16 bits. */
const ONE: u32 = 1 << 14;
/** Products are worked out with so many more bits. */
const FINE: u32 = 8;
/** Estimates up to 1 fall in so many levels, which drop their low bits. */
const LEVELS: u32 = 1024;
const LEVEL_SHIFT: u32 = 4;
/** The records that were given last, by their low bits. */
const RECENT: u32 = 1024;
const HEADS_AT: usize = 2 * SLOTS;
const RECENT_AT: usize = HEADS_AT + 4 * LEVELS;
const MET_AT: usize = RECENT_AT + 4 * RECENT;

/** A posting that was added. */
@unmanaged
class Met {
  record!: u32;
  /** First its record's hubness, and once ranked the next posting of its level, or 0. */
  next!: u32;
}

/** The sums by slot, the first posting of each level, the recent records, and then the postings. */
let arena: Region | null = null;
let base: usize = 0;
let metEnd: usize = 0;
let level: u32 = 0;

function sumOf(sums: usize, record: u32): usize {
  return sums + ((record & (SLOTS - 1)) << 1);
}

/** Starts a query. Returns where to put each run of postings, which must fit in `runBytes`. */
export function openAccumulator(mostPostings: usize, runBytes: usize): usize {
  if (!arena) arena = new Region();
  const size = MET_AT + mostPostings * offsetof<Met>();
  base = arena!.reserve(size + runBytes);
  memory.fill(base, 0, RECENT_AT);
  memory.fill(base + RECENT_AT, 0xff, 4 * RECENT);
  metEnd = base + MET_AT;
  return base + size;
}

/** Adds postings of a term that has this weight in the query. Returns the sum of their products. */
export function addImpacts(postings: usize, count: usize, weight: f64): f64 {
  const factor = <u32>Math.ceil((weight * <f64>(ONE << FINE)) / FULL_IMPACT);
  const sums = base;
  let met = metEnd;
  let total: u32 = 0;
  for (const end = postings + count * POSTING_BYTES; postings < end; postings += POSTING_BYTES) {
    const record = load<u32>(postings);
    const product = (factor * load<u8>(postings, 4)) >> FINE;
    const sum = inline.always(sumOf(sums, record));
    store<u16>(sum, load<u16>(sum) + product);
    changetype<Met>(met).record = record;
    changetype<Met>(met).next = load<u8>(postings, 5);
    met += offsetof<Met>();
    total += product;
  }
  metEnd = met;
  return <f64>total / ONE;
}

/** Orders the records before `end`. One of the usual hubness gets `unread` for the postings that were not added. */
export function rankImpacts(end: u32, unread: f64, hasBothParts: bool): void {
  const factor = <u32>Math.round((unread * <f64>(ONE << FINE)) / USUAL_HUBNESS);
  const sums = base;
  for (let at = base + MET_AT, last = metEnd; at < last; at += offsetof<Met>()) {
    const met = changetype<Met>(at);
    const record = met.record;
    if ((record & ~BOTH_PARTS) >= end) continue;
    const estimate = <u32>load<u16>(inline.always(sumOf(sums, record))) + ((factor * met.next) >> FINE);
    // The sum of two parts' cosines stands for twice their mean.
    const shift = LEVEL_SHIFT + ((record / BOTH_PARTS) & u32(hasBothParts));
    const head = sums + (min(estimate >> shift, LEVELS - 1) << 2);
    met.next = load<u32>(head, HEADS_AT);
    store<u32>(head, at, HEADS_AT);
  }
  level = LEVELS;
}

/** The record with the best estimate that is left, or -1. A few come more than once. */
export function nextByImpact(): i32 {
  while (level > 0) {
    const head = base + HEADS_AT + ((level - 1) << 2);
    const met = load<Met>(head);
    if (changetype<usize>(met) == 0) {
      level--;
      continue;
    }
    store<u32>(head, met.next);
    const record = met.record & ~BOTH_PARTS;
    const recent = base + RECENT_AT + ((record & (RECENT - 1)) << 2);
    if (load<u32>(recent) == record) continue;
    store<u32>(recent, record);
    return record;
  }
  return -1;
}
