// Gives the terms of many batches one numbering, a few shards at a time.

import { Region } from './region';
import { Table } from './table';

/** A term's value is its frequency, and its mark is one more than its number, or `UNNUMBERED`. */
const merged = new Table();
const UNNUMBERED = u32.MAX_VALUE;
/** The batches' u64 terms, and then a u32 frequency for each. */
const arena = new Region();

/** The host writes so many terms and their frequencies to the address returned. */
export function reserveMerge(count: usize): usize {
  return arena.reserve(12 * count);
}

/**
 * Replaces each frequency with its term's number: from `next` on for those that recur, and else 0. Replaces the terms
 * with the u32 frequencies of these new numbers, and returns how many there are.
 */
export function mergeTerms(count: usize, next: u32): u32 {
  const terms = arena.start;
  const frequencies = terms + (count << 3);
  merged.clear();
  for (let i: usize = 0; i < count; i++) {
    merged.reserve(1);
    const term = load<u64>(terms + (i << 3));
    const slot = inline.always(merged.find(term));
    merged.size += u32(slot.mark == 0);
    slot.key = term;
    slot.mark = UNNUMBERED;
    slot.value += load<u32>(frequencies + (i << 2));
  }
  let added: u32 = 0;
  for (let i: usize = 0; i < count; i++) {
    const term = load<u64>(terms + (i << 3));
    const slot = inline.always(merged.find(term));
    if (slot.mark == UNNUMBERED) {
      const recurs = u32(slot.value > 1);
      slot.mark = recurs * (next + added) + 1;
      store<u32>(terms + (added << 2), slot.value);
      added += recurs;
    }
    store<u32>(frequencies + (i << 2), slot.mark - 1);
  }
  return added;
}
