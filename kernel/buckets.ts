// Finds the records that share a 32-bit key. The keys come in pieces, more than once, so that they need not fit in memory.
//
// Most keys occur once. A filter of two bits a cell, "seen" and "seen again", spares them the sort. So that it stays in
// the cache, many keys are first spread over partitions by their top bits. Each round takes some of the partitions,
// and hands their buckets to the host, so that no buffer grows with the number of records.

import { Limit, MAX_BUCKET } from '../src/kernel/codes';
import { exceed } from './host';
import { Region } from './region';

const RADIX_BITS = 11;
const RADIX = 1 << RADIX_BITS;
/** A u32 for each digit. */
const COUNTERS = memory.data(RADIX << 2, 4);

/** Fewer keys than two to this power make one partition. */
const UNSPREAD_BITS: u32 = 18;
/** More make partitions of about this size. */
const PARTITION_SIZE_BITS: u32 = 15;
const MAX_PARTITION_BITS: u32 = 10;
/** For each partition, a u32: how many keys it has, and during its round where its next entry goes. */
const PARTITIONS = memory.data(4 << MAX_PARTITION_BITS, 4);
/** A round takes a good third of the keys, within these bounds. */
const LEAST_ROUND: u32 = 1 << 21;
const MOST_ROUND: u32 = 1 << 26;

/** A bit for each record: whether it takes part. */
const chosen = new Region();
const piece = new Region();
const cells = new Region();
/** Entries are u64s: a key in the high half, and its position in the low. Those of this round, and those that recur. */
const entries = new Region();
const survivors = new Region();
let survivorCount: u32 = 0;
let keyCount: u32 = 0;
let partitionBits: u32 = 0;
/** The partitions of this round. */
let firstPartition: u32 = 0;
let endPartition: u32 = 0;

/** Starts on `count` records. The host writes their bits to the address returned. */
export function openBuckets(count: u32): usize {
  const bits: u32 = 32 - clz(count);
  partitionBits = bits <= UNSPREAD_BITS ? 0 : min(bits - PARTITION_SIZE_BITS, MAX_PARTITION_BITS);
  memory.fill(PARTITIONS, 0, 4 << partitionBits);
  if (partitionBits == 0) store<u32>(PARTITIONS, count);
  keyCount = count;
  firstPartition = endPartition = 0;
  return chosen.reserve((count >> 3) + 1);
}

/** Whether `countKeys` has to see the keys first. */
export function isPartitioned(): bool {
  return partitionBits > 0;
}

/** The host writes `count` keys to the address returned. */
export function reservePiece(count: u32): usize {
  return piece.reserve(count << 2);
}

function isChosen(bits: usize, position: u32): u32 {
  return ((<u32>load<u8>(bits + (position >> 3))) >> (position & 7)) & 1;
}

function partitionOf(key: u32, bits: u32): u32 {
  return <u32>(((<u64>key) << bits) >> 32);
}

/** For the records from `position` on. */
export function countKeys(position: u32, count: u32): void {
  const flags = chosen.start;
  const bits = partitionBits;
  for (let at = piece.start, last = at + (count << 2); at < last; at += 4, position++) {
    const counter = PARTITIONS + (partitionOf(load<u32>(at), bits) << 2);
    store<u32>(counter, load<u32>(counter) + isChosen(flags, position));
  }
}

function addEntry(entry: u64, bits: u32): void {
  const cursor = PARTITIONS + (partitionOf(<u32>(entry >> 32), bits) << 2);
  const place = load<u32>(cursor);
  store<u64>(place, entry);
  store<u32>(cursor, place + 8);
}

/** Writes the entries of this round from `out` on, and returns their end. A branch here would be unpredictable. */
function pick(position: u32, count: u32, out: usize): usize {
  const flags = chosen.start;
  const bits = partitionBits;
  const first = firstPartition;
  const width = endPartition - first;
  for (let at = piece.start, last = at + (count << 2); at < last; at += 4, position++) {
    const key = load<u32>(at);
    store<u32>(out, position);
    store<u32>(out, key, 4);
    out += (isChosen(flags, position) & u32(partitionOf(key, bits) - first < width)) << 3;
  }
  return out;
}

/** Makes an entry for each key of this round. */
export function spreadKeys(position: u32, count: u32): void {
  const bits = partitionBits;
  if (bits == 0) {
    store<u32>(PARTITIONS, pick(position, count, load<u32>(PARTITIONS)));
  } else if (keyCount <= LEAST_ROUND) {
    const flags = chosen.start;
    for (let at = piece.start, last = at + (count << 2); at < last; at += 4, position++)
      if (isChosen(flags, position)) inline.always(addEntry(((<u64>load<u32>(at)) << 32) | position, bits));
  } else {
    const picked = cells.reserve(count << 3);
    for (let at = picked, end = pick(position, count, picked); at < end; at += 8)
      inline.always(addEntry(load<u64>(at), bits));
  }
}

/** Adds the entries of one partition whose key may recur to the survivors. */
function sift(first: usize, last: usize): void {
  // With 8 to 16 cells for each entry, about one lone key in ten gets through.
  const up = partitionBits;
  const bits = min<u32>(max<u32>(32 - clz<u32>(last - first), 8), 32 - up);
  const down = 32 - bits;
  const filter = cells.reserve(1 << (bits - 2));
  memory.fill(filter, 0, 1 << (bits - 2));
  for (let at = first; at < last; at += 8) {
    const cell = (load<u32>(at, 4) << up) >> down;
    const address = filter + ((cell >> 4) << 2);
    const seen = (<u32>1) << (cell << 1);
    const word = load<u32>(address);
    store<u32>(address, word | seen | ((word & seen) << 1));
  }
  let out = survivors.reserve((survivorCount << 3) + last - first) + (survivorCount << 3);
  for (let at = first; at < last; at += 8) {
    const cell = (load<u32>(at, 4) << up) >> down;
    store<u64>(out, load<u64>(at));
    out += ((load<u32>(filter + ((cell >> 4) << 2)) >> (cell << 1)) & 2) << 2;
  }
  survivorCount = <u32>((out - survivors.start) >> 3);
}

/** Returns whether there is another round, for which `spreadKeys` has to see all keys. */
export function openRound(): bool {
  const room = min(max(keyCount / 3 + keyCount / 32, LEAST_ROUND), MOST_ROUND);
  let size: u32 = 0;
  for (; endPartition < (<u32>1) << partitionBits; endPartition++) {
    const more = load<u32>(PARTITIONS + (endPartition << 2));
    if (size > 0 && size + more > room) break;
    size += more;
  }
  if (size > <u32>MAX_BUCKET) exceed(Limit.Bucket);
  // Partitions differ in size, and growing by a little would leave a large hole.
  let place = entries.reserve(max(size, min(keyCount, room)) << 3);
  for (let at = PARTITIONS + (firstPartition << 2); at < PARTITIONS + (endPartition << 2); at += 4) {
    const more = load<u32>(at);
    store<u32>(at, place);
    place += more << 3;
  }
  return firstPartition < endPartition;
}

/** One pass of a stable radix sort. */
function scatter(from: usize, to: usize, pass: u32): void {
  const counters = COUNTERS;
  const last = from + (survivorCount << 3);
  const down = pass * RADIX_BITS;
  memory.fill(counters, 0, RADIX << 2);
  for (let at = from; at < last; at += 8) {
    const counter = counters + (((load<u32>(at, 4) >> down) & (RADIX - 1)) << 2);
    store<u32>(counter, load<u32>(counter) + 8);
  }
  for (let counter = counters, next = to; counter < counters + (RADIX << 2); counter += 4) {
    const size = load<u32>(counter);
    store<u32>(counter, next);
    next += size;
  }
  for (let at = from; at < last; at += 8) {
    const counter = counters + (((load<u32>(at, 4) >> down) & (RADIX - 1)) << 2);
    const place = load<u32>(counter);
    store<u64>(place, load<u64>(at));
    store<u32>(counter, place + 8);
  }
}

/** Returns how many buckets of two or more the round has. They go by key, and their members by position. */
export function closeRound(): u32 {
  survivorCount = 0;
  for (let start = entries.start; firstPartition < endPartition; firstPartition++) {
    const end = load<u32>(PARTITIONS + (firstPartition << 2));
    sift(start, end);
    start = end;
  }
  const sorted = entries.reserve(survivorCount << 3);
  scatter(survivors.start, sorted, 0);
  scatter(sorted, survivors.start, 1);
  scatter(survivors.start, sorted, 2);

  const last = sorted + (survivorCount << 3);
  let count: u32 = 0;
  let members: u32 = 0;
  store<u32>(bucketOffsets(), 0);
  for (let start = sorted, end = start; start < last; start = end) {
    while (end < last && load<u32>(end, 4) == load<u32>(start, 4)) end += 8;
    if (end - start == 8) continue;
    for (let at = start; at < end; at += 8) store<u32>(survivors.start + (members++ << 2), load<u32>(at));
    store<u32>(bucketOffsets() + (++count << 2), members);
  }
  return count;
}

export function bucketMembers(): usize {
  return survivors.start;
}

export function bucketOffsets(): usize {
  return survivors.start + (survivorCount << 2);
}
