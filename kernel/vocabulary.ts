// Numbers the distinct features of a batch of records from 0, so that matching works on small integers.

import { Region } from './region';
import { featureCount, features } from './text/features';

// An open hash table, at most half full. A slot: u64 feature, u32 its number, u32 the length of `members`
// after it was last added there (0 for a free slot).
let slots: usize = 0;
let mask: usize = 0;
const SLOT_SIZE: usize = 16;
const FIRST_SIZE: usize = SLOT_SIZE << 12;

/** The numbers of each record's distinct features as u32, record after record. */
const members = new Region();
let memberCount: u32 = 0;
let size: u32 = 0;

function allocate(bytes: usize): void {
  slots = heap.alloc(bytes);
  memory.fill(slots, 0, bytes);
  mask = bytes - SLOT_SIZE;
}

export function clearVocabulary(): void {
  if (slots) heap.free(slots);
  allocate(FIRST_SIZE);
  memberCount = size = 0;
}

function slotOf(feature: u64): usize {
  let offset = (<usize>feature) & mask;
  while (load<u32>(slots + offset, 12) && load<u64>(slots + offset) != feature) offset = (offset + SLOT_SIZE) & mask;
  return slots + offset;
}

function grow(): void {
  const old = slots;
  const oldSize = mask + SLOT_SIZE;
  allocate(oldSize << 1);
  for (let at = old; at < old + oldSize; at += SLOT_SIZE) {
    if (load<u32>(at, 12)) v128.store(slotOf(load<u64>(at)), v128.load(at));
  }
  heap.free(old);
}

/** Adds the current features as one more set, and returns where it ends in `members`. */
export function addSet(): u32 {
  while ((size + featureCount) * SLOT_SIZE > mask >> 1) grow();
  const first = memberCount;
  const out = members.reserve((first + featureCount) << 2);
  const last = features.start + (featureCount << 3);
  for (let at = features.start; at < last; at += 8) {
    const slot = inline.always(slotOf(load<u64>(at)));
    const seenAt = load<u32>(slot, 12);
    if (seenAt > first) continue;
    if (seenAt == 0) {
      store<u64>(slot, load<u64>(at));
      store<u32>(slot, size++, 8);
    }
    store<u32>(out + (memberCount << 2), load<u32>(slot, 8));
    store<u32>(slot, ++memberCount, 12);
  }
  return memberCount;
}

export function setMembers(): usize {
  return members.start;
}

export function vocabularySize(): u32 {
  return size;
}
