// The features made last, as a set: an open hash table, at most half full, of the u32 addresses of first occurrences.

import { Region } from '../region';
import { partEnd, partCount, partStart } from '../text/features';

const slots = new Region();
let shift: u64 = 0;
let mask: u32 = 0;

function slotOf(feature: u64): usize {
  let slot = slots.start + (u32(feature >> shift) << 2);
  while (load<u32>(slot) != 0 && load<u64>(load<u32>(slot)) != feature)
    slot = slots.start + ((slot - slots.start + 4) & mask);
  return slot;
}

export function makeOwnSet(): void {
  const end = partEnd(partCount - 1);
  const bits: u32 = 33 - clz(u32((end - partStart(0)) >> 3));
  shift = 64 - bits;
  mask = (4 << bits) - 1;
  memory.fill(slots.reserve(4 << bits), 0, 4 << bits);
  for (let at = partStart(0); at < end; at += 8) {
    const slot = inline.always(slotOf(load<u64>(at)));
    if (load<u32>(slot) == 0) store<u32>(slot, at);
  }
}

/** Where the record first has a feature, or 0 if it lacks it. */
export function firstOccurrence(feature: u64): usize {
  return load<u32>(inline.always(slotOf(feature)));
}
