// Ranks the features of many sets from the rarest.

import { Region } from '../region';

/** An i32 for each feature: first how many sets have it, and then its rank, or -1 if no two sets have it. */
export const ranks = new Region();
const pieces = new Region();
let ranksEnd: usize = 0;

/** The host writes pieces of the sets' items, of up to `size` bytes, to the address returned. */
export function openRanks(vocabulary: usize, size: usize): usize {
  memory.fill(ranks.reserve(vocabulary << 2), 0, vocabulary << 2);
  ranksEnd = ranks.start + (vocabulary << 2);
  return pieces.reserve(size);
}

function increment(counter: usize): u32 {
  const count = load<u32>(counter);
  store<u32>(counter, count + 1);
  return count;
}

export function countFeatures(count: usize): void {
  const counters = ranks.start;
  for (let at = pieces.start, end = at + (count << 2); at < end; at += 4) increment(counters + (load<u32>(at) << 2));
}

/** A counting sort. Returns how many features have a rank. Feature 0 stands for all that occur once. */
export function rankFeatures(sets: usize): u32 {
  const size = (sets + 1) << 2;
  const next = pieces.reserve(size);
  memory.fill(next, 0, size);
  store<u32>(ranks.start, 0);
  for (let at = ranks.start; at < ranksEnd; at += 4) increment(next + (load<u32>(at) << 2));
  let count: u32 = 0;
  for (let at = next + 8; at < next + size; at += 4) {
    const more = load<u32>(at);
    store<u32>(at, count);
    count += more;
  }
  for (let at = ranks.start; at < ranksEnd; at += 4) {
    const frequency = load<u32>(at);
    store<i32>(at, frequency > 1 ? increment(next + (frequency << 2)) : -1);
  }
  return count;
}
