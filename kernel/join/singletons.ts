// Counts each record's features that occur nowhere else. A batch's features are first sorted into shards by their top
// bits, and then all batches are counted a shard at a time, so that the cells stay in the cache.
//
// An occurrence is a u32: the feature's next bits, and in the low BATCH_RECORD_BITS its record's index in the batch.

import { BATCH_RECORD_BITS, SHARD_BITS } from '../../src/kernel/codes';
import { Region } from '../region';
import { scope } from '../scan/scope';
import { makeFeatures, partEnd, partStart } from '../text/features';

const SHARDS = 1 << SHARD_BITS;
const RECORD_MASK: u32 = (1 << BATCH_RECORD_BITS) - 1;

/** u32s: how many keys each shard has, and after sorting where its occurrences start, and where the last end. */
const STARTS = memory.data((SHARDS + 2) << 2, 4);
/** 32 bits of each feature of the batch, and where each record's end, as u32s. */
const keys = new Region();
const ENDS = memory.data(4 << BATCH_RECORD_BITS, 4);
let keyCount: u32 = 0;
let recordCount: u32 = 0;
const occurrences = new Region();
/** A byte each: 1 once a feature has fallen there, and 3 once another has. */
const cells = new Region();
/** A u32 for each record of all batches. */
const singletons = new Region();

export function openOccurrences(): void {
  keyCount = recordCount = 0;
  memory.fill(STARTS, 0, (SHARDS + 2) << 2);
}

/** Adds the record that was scanned last, and returns how many features it has. Each scope has features of its own. */
export function addOccurrences(): u32 {
  makeFeatures();
  const count = <u32>((partEnd(0) - partStart(0)) >> 3);
  const salt = <u32>scope;
  let out = keys.reserve((keyCount + count) << 2) + (keyCount << 2);
  for (let at = partStart(0), end = partEnd(0); at < end; at += 8, out += 4) {
    const key = load<u32>(at, 4) ^ salt;
    store<u32>(out, key);
    // Counts go two places to the right, so that filling each shard leaves its cursor at the start of the next.
    const counter = (key >> (32 - SHARD_BITS)) << 2;
    store<u32>(counter, load<u32>(counter, STARTS + 8) + 1, STARTS + 8);
  }
  store<u32>(ENDS + (recordCount++ << 2), (keyCount += count));
  return count;
}

/** Room for so many occurrences. */
export function reserveOccurrences(count: usize): usize {
  return occurrences.reserve(count << 2);
}

/** Writes the batch's occurrences to `out`, and returns the address of the shards' starts. */
export function sortOccurrences(out: usize): usize {
  for (let at = STARTS + 8; at < STARTS + ((SHARDS + 2) << 2); at += 4)
    store<u32>(at, load<u32>(at) + load<u32>(at - 4));
  for (let record: u32 = 0, at = keys.start; record < recordCount; record++) {
    for (const end = keys.start + (load<u32>(ENDS + (record << 2)) << 2); at < end; at += 4) {
      const key = load<u32>(at);
      const cursor = (key >> (32 - SHARD_BITS)) << 2;
      const place = load<u32>(cursor, STARTS + 4);
      store<u32>(cursor, place + 1, STARTS + 4);
      store<u32>(out + (place << 2), (key << BATCH_RECORD_BITS) | record);
    }
  }
  return STARTS;
}

export function openSingletons(records: usize): void {
  memory.fill(singletons.reserve(records << 2), 0, records << 2);
}

/** Marks a shard's occurrences in two to the power of `bits` cells. */
export function markOccurrences(count: usize, bits: u32): void {
  const first = cells.reserve(1 << bits);
  memory.fill(first, 0, 1 << bits);
  for (let at = occurrences.start, end = at + (count << 2); at < end; at += 4) {
    const cell = first + (load<u32>(at) >> (32 - bits));
    store<u8>(cell, ((load<u8>(cell) << 1) & 2) | 1);
  }
}

/** Counts those of one batch, which starts with the record `first`. */
export function countSingletons(from: usize, to: usize, bits: u32, first: usize): void {
  const marks = cells.start;
  const counters = singletons.start + (first << 2);
  for (let at = occurrences.start + (from << 2), end = occurrences.start + (to << 2); at < end; at += 4) {
    const occurrence = load<u32>(at);
    const counter = counters + ((occurrence & RECORD_MASK) << 2);
    store<u32>(counter, load<u32>(counter) + u32(load<u8>(marks + (occurrence >> (32 - bits))) == 1));
  }
}

export function singletonCounts(): usize {
  return singletons.start;
}
