// Finds the records that share a 32-bit key. The keys come in pieces, twice, so that they need not fit in memory.
//
// Most keys occur once. A filter of two bits a cell, "seen" and "seen again", spares them the sort.

import { Region } from './region';

const RADIX_BITS = 11;
const RADIX = 1 << RADIX_BITS;
/** A u32 for each digit. */
const COUNTERS = memory.data(RADIX << 2, 4);

const cells = new Region();
/** A bit for each record: whether it takes part. */
const chosen = new Region();
const piece = new Region();
/** A u64 for each record that got through the filter: its key in the high half, its position in the low. */
const survivors = new Region();
const spare = new Region();
let shift: u32 = 0;
let survivorCount: u32 = 0;

/** Starts on `count` records. The host writes their bits to the address returned. */
export function openBuckets(count: u32): usize {
  // With 8 to 16 cells for each record, about one lone key in ten gets through.
  const bits = min<u32>(max<u32>(35 - clz(count), 8), 31);
  const size = (<usize>1) << (bits - 2);
  shift = 32 - bits;
  survivorCount = 0;
  memory.fill(cells.reserve(size), 0, size);
  return chosen.reserve((count >> 3) + 1);
}

/** The host writes `count` keys to the address returned. */
export function reservePiece(count: u32): usize {
  return piece.reserve(count << 2);
}

function isChosen(bits: usize, position: u32): u32 {
  return ((<u32>load<u8>(bits + (position >> 3))) >> (position & 7)) & 1;
}

/** The first time round, for the records from `position` on. */
export function markKeys(position: u32, count: u32): void {
  const filter = cells.start;
  const bits = chosen.start;
  const down = shift;
  for (let at = piece.start, last = at + (count << 2); at < last; at += 4, position++) {
    const cell = load<u32>(at) >> down;
    const address = filter + ((cell >> 4) << 2);
    const seen = isChosen(bits, position) << (cell << 1);
    const word = load<u32>(address);
    store<u32>(address, word | seen | ((word & seen) << 1));
  }
}

/** The second time round. */
export function collectKeys(position: u32, count: u32): void {
  const filter = cells.start;
  const bits = chosen.start;
  const down = shift;
  let out = survivors.reserve((survivorCount + count) << 3) + (survivorCount << 3);
  for (let at = piece.start, last = at + (count << 2); at < last; at += 4, position++) {
    const key = load<u32>(at);
    const cell = key >> down;
    store<u32>(out, position);
    store<u32>(out, key, 4);
    out += ((load<u32>(filter + ((cell >> 4) << 2)) >> ((cell << 1) + 1)) & isChosen(bits, position)) << 3;
  }
  survivorCount = <u32>((out - survivors.start) >> 3);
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

/** Returns how many buckets of two or more there are. They go by key, and their members by position. */
export function closeBuckets(): u32 {
  const sorted = spare.reserve(survivorCount << 3);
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
