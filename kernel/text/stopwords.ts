// Stop words. An entry of several tokens, such as "don't", goes only where all of them stand in a row.

import { GOLDEN } from '../hash';
import { Table } from '../table';

/** The hash of every prefix of each entry, marked with these flags. */
const runs = new Table();
const WHOLE = 1;
const CONTINUES = 2;

export function hasStopwords(): bool {
  return runs.size > 0;
}

/** Adds the entry whose token hashes lie from `at` to `end`. */
export function addStopRun(at: usize, end: usize): void {
  for (let run: u64 = 0; at < end; at += 8) {
    run = run * GOLDEN + load<u64>(at);
    runs.reserve(1);
    const slot = runs.find(run);
    if (!slot.mark) runs.size++;
    slot.key = run;
    slot.mark |= at + 8 == end ? WHOLE : CONTINUES;
  }
}

/** How many tokens the longest entry that starts at `at` has, or 0. */
export function stopRunLength(at: usize, end: usize): i32 {
  let longest = 0;
  let run: u64 = 0;
  for (let length = 1; at < end; at += 8, length++) {
    run = run * GOLDEN + load<u64>(at);
    const flags = runs.find(run).mark;
    if (flags & WHOLE) longest = length;
    if (!(flags & CONTINUES)) break;
  }
  return longest;
}
