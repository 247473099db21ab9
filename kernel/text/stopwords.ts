// Stop words. An entry of several tokens, such as "don't", goes only where all of them stand in a row.

import { GOLDEN } from '../hash';
import { Region } from '../region';

// An open hash table of each entry's token runs from its first token on. A slot: u64 hash, u32 flags.
const slots = new Region();
const WHOLE = 1;
const CONTINUES = 2;
let mask: usize = 0;

export function hasStopwords(): bool {
  return mask != 0;
}

/** Starts an empty list with room for entries of `tokens` tokens in all. */
export function reserveStopwords(tokens: i32): void {
  const size = (<usize>16) << (34 - clz(tokens));
  memory.fill(slots.reserve(size), 0, size);
  mask = size - 16;
}

function slotOf(run: u64): usize {
  let offset = (<usize>(run >> 32)) & mask;
  while (load<u32>(slots.start + offset, 8) && load<u64>(slots.start + offset) != run) offset = (offset + 16) & mask;
  return slots.start + offset;
}

/** Adds the entry whose token hashes lie from `at` to `end`. */
export function addStopRun(at: usize, end: usize): void {
  for (let run: u64 = 0; at < end; at += 8) {
    run = run * GOLDEN + load<u64>(at);
    const slot = slotOf(run);
    store<u64>(slot, run);
    store<u32>(slot, load<u32>(slot, 8) | (at + 8 == end ? WHOLE : CONTINUES), 8);
  }
}

/** How many tokens the longest entry that starts at `at` has, or 0. */
export function stopRunLength(at: usize, end: usize): i32 {
  let longest = 0;
  let run: u64 = 0;
  for (let length = 1; at < end; at += 8, length++) {
    run = run * GOLDEN + load<u64>(at);
    const flags = load<u32>(slotOf(run), 8);
    if (flags & WHOLE) longest = length;
    if (!(flags & CONTINUES)) break;
  }
  return longest;
}
