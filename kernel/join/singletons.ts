// Counts each record's features that occur nowhere else. A batch's features are first sorted into shards by their top
// bits, and then all batches are counted a shard at a time, so that the cells stay in the cache.
//
// An occurrence is a u32: the feature's next bits, and in the low BATCH_RECORD_BITS its record's index in the batch.

import { BATCH_RECORD_BITS, SHARD_BITS, SHARDS } from '../../src/kernel/codes';
import { Region } from '../region';
import { scope } from '../scan/scope';
import { featureCount, partStart } from '../text/features';

const RECORD_MASK: u32 = (1 << BATCH_RECORD_BITS) - 1;

/** u32s: how many keys each shard has, and after sorting where its occurrences start, and where the last end. */
const STARTS = memory.data((SHARDS + 2) << 2, 4);
/** 32 bits of each feature of the batch, and how many each record has, as u32s. */
const keys = new Region();
const SIZES = memory.data(4 << BATCH_RECORD_BITS, 4);
let keyCount: u32 = 0;
let recordCount: u32 = 0;
const occurrences = new Region();
/** A byte each: 1 once a feature has fallen there, and 3 once another has. */
const cells = new Region();
let cellShift: u32 = 0;
/** An i32 for each record of all batches, which is negative if the record takes no part. */
const singletons = new Region();

export function openOccurrences(): void {
  keyCount = recordCount = 0;
  memory.fill(STARTS, 0, (SHARDS + 2) << 2);
}

/** Adds the record that was scanned last, with the features made last or with none. Each scope has its own. */
export function addOccurrences(hasFeatures: bool): void {
  const count = hasFeatures ? featureCount() : 0;
  const salt = <u32>scope;
  let out = keys.reserve((keyCount + count) << 2) + (keyCount << 2);
  for (let at = partStart(0), end = at + (count << 3); at < end; at += 8, out += 4) {
    const key = load<u32>(at, 4) ^ salt;
    store<u32>(out, key);
    // Counts go two places to the right, so that filling each shard leaves its cursor at the start of the next.
    const counter = (key >> (32 - SHARD_BITS)) << 2;
    store<u32>(counter, load<u32>(counter, STARTS + 8) + 1, STARTS + 8);
  }
  store<u32>(SIZES + (recordCount++ << 2), count);
  keyCount += count;
}

export function occurrenceRecords(): u32 {
  return recordCount;
}

export function occurrenceCount(): u32 {
  return keyCount;
}

export function occurrenceSizes(): usize {
  return SIZES;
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
    for (const end = at + (load<u32>(SIZES + (record << 2)) << 2); at < end; at += 4) {
      const key = load<u32>(at);
      const cursor = (key >> (32 - SHARD_BITS)) << 2;
      const place = load<u32>(cursor, STARTS + 4);
      store<u32>(cursor, place + 1, STARTS + 4);
      store<u32>(out + (place << 2), (key << BATCH_RECORD_BITS) | record);
    }
  }
  return STARTS;
}

/** The host writes the counters to the address returned. */
export function reserveSingletons(records: usize): usize {
  return singletons.reserve(records << 2);
}

/** Starts a shard, with two to the power of `bits` cells. */
export function openCells(bits: u32): void {
  cellShift = 32 - bits;
  memory.fill(cells.reserve(1 << bits), 0, 1 << bits);
}

/** Takes the occurrences of a batch that starts with the record `first`. */
export function markOccurrences(at: usize, count: usize, first: usize): void {
  const marks = cells.start;
  const shift = cellShift;
  const counters = singletons.start + (first << 2);
  for (const end = at + (count << 2); at < end; at += 4) {
    const occurrence = load<u32>(at);
    const takesPart = u32(load<i32>(counters + ((occurrence & RECORD_MASK) << 2)) >= 0);
    const cell = marks + (occurrence >> shift);
    store<u8>(cell, (((<u32>load<u8>(cell)) << takesPart) & 3) | takesPart);
  }
}

/** Takes them again, once all batches are marked. */
export function countSingletons(at: usize, count: usize, first: usize): void {
  const marks = cells.start;
  const shift = cellShift;
  const counters = singletons.start + (first << 2);
  for (const end = at + (count << 2); at < end; at += 4) {
    const occurrence = load<u32>(at);
    const counter = counters + ((occurrence & RECORD_MASK) << 2);
    store<i32>(counter, load<i32>(counter) + i32(load<u8>(marks + (occurrence >> shift)) == 1));
  }
}
