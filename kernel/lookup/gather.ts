// Gathers the sets that will be looked for, and moves each one's rarest features to its front.

import { Region } from '../region';
import { partEnd, partStart } from '../text/features';
import { firstOccurrence, makeOwnSet } from './own-set';

/** The distinct features of each set as u64, set after set. */
export const heldFeatures = new Region();
let count: u32 = 0;

/** A u16 for each hash: how many sets have a feature with it. A collision only makes a rare feature seem less so. */
const frequencies = new Region();
let shift: u64 = 0;

export function openHeld(): void {
  count = 0;
}

export function heldFeatureAddress(): usize {
  return heldFeatures.start;
}

/** Adds one part of the current features as a set, and returns where it ends. */
export function addHeld(part: i32): u32 {
  if (part == 0) makeOwnSet();
  const out = heldFeatures.reserve((count << 3) + partEnd(part) - partStart(part));
  for (let at = partStart(part); at < partEnd(part); at += 8)
    if (firstOccurrence(load<u64>(at)) == at) store<u64>(out + (count++ << 3), load<u64>(at));
  return count;
}

function counterOf(at: usize): usize {
  return frequencies.start + (u32(load<u64>(at) >> shift) << 1);
}

export function countHeld(): void {
  const bits: u32 = 32 - clz(count | 1);
  shift = 64 - bits;
  memory.fill(frequencies.reserve(2 << bits), 0, 2 << bits);
  for (let at = heldFeatures.start, end = at + (count << 3); at < end; at += 8)
    store<u16>(counterOf(at), min(<u32>load<u16>(counterOf(at)) + 1, 0xffff));
}

/** Reorders the set from `first` to `last`, so that those up to `prefixEnd` are its rarest within a factor of two. */
export function putRarestFirst(first: u32, prefixEnd: u32, last: u32): void {
  let next = heldFeatures.start + (first << 3);
  const enough = heldFeatures.start + (prefixEnd << 3);
  const end = heldFeatures.start + (last << 3);
  for (let most: u32 = 2; next < enough; most <<= 1) {
    for (let at = next; at < end && next < enough; at += 8) {
      if (load<u16>(counterOf(at)) > most) continue;
      const feature = load<u64>(at);
      store<u64>(at, load<u64>(next));
      store<u64>(next, feature);
      next += 8;
    }
  }
}
