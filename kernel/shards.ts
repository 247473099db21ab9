// Numbers a batch's features anew, in the order of their top bits, and counts them. Batches in that order can be
// merged a shard at a time, within the cache.

import { SHARD_BITS, SHARDS } from '../src/kernel/codes';
import { Region } from './region';
import { setMembers, vocabularySize, vocabularyTerms } from './vocabulary';

/** u32s: where each shard's numbers start, and where the last ends. */
const STARTS = memory.data((SHARDS + 2) << 2, 4);
/** By new number: u64 terms, and u32 frequencies. */
const sorted = new Region();
const frequencies = new Region();
/** The new number of each old one, as a u32. */
const numbers = new Region();

function cursorOf(term: u64): usize {
  return STARTS + ((<usize>(term >> (64 - SHARD_BITS))) << 2) + 4;
}

/** Returns the address of the shards' starts. */
export function sortVocabulary(): usize {
  const size = vocabularySize();
  const first = vocabularyTerms() + 8;
  const last = vocabularyTerms() + (size << 3);
  memory.fill(STARTS, 0, (SHARDS + 2) << 2);
  memory.fill(frequencies.reserve(size << 2), 0, size << 2);
  const termsOut = sorted.reserve(size << 3);
  let out = numbers.reserve(size << 2) + 4;

  // Counts go two places to the right, so that filling each shard leaves its cursor at the start of the next.
  for (let at = first; at < last; at += 8) {
    const counter = cursorOf(load<u64>(at)) + 4;
    store<u32>(counter, load<u32>(counter) + 1);
  }
  store<u32>(STARTS, 1);
  for (let i = 1; i <= SHARDS; i++)
    store<u32>(STARTS + (i << 2), load<u32>(STARTS + (i << 2)) + load<u32>(STARTS + (i << 2) - 4));
  for (let at = first; at < last; at += 8, out += 4) {
    const cursor = cursorOf(load<u64>(at));
    const number = load<u32>(cursor);
    store<u32>(cursor, number + 1);
    store<u32>(out, number);
    store<u64>(termsOut + (number << 3), load<u64>(at));
  }
  return STARTS;
}

/** Gives the members from `from` to `to` their new numbers, and counts each as `multiple` records. */
export function renumberSet(from: u32, to: u32, multiple: u32): void {
  const table = numbers.start;
  const counters = frequencies.start;
  const last = setMembers() + (to << 2);
  for (let at = setMembers() + (from << 2); at < last; at += 4) {
    const number = load<u32>(table + (load<u32>(at) << 2));
    store<u32>(at, number);
    store<u32>(counters + (number << 2), load<u32>(counters + (number << 2)) + multiple);
  }
}

export function sortedTerms(): usize {
  return sorted.start;
}

export function termFrequencies(): usize {
  return frequencies.start;
}
