// The runs of one text column, and their minimizers (Schleimer and others, 2003; Roberts and others, 2004).
//
// A gram is half a run long. A run's minimizer is the least of the hashes of its grams, so equal runs have equal ones,
// and most runs share theirs with their neighbours.

import { GOLDEN, mix } from '../hash';
import { Region } from '../region';
import { scope } from '../scan/scope';
import { rollHashes } from '../text/shingles';
import { unitCount, units } from '../text/units';

export let runLength = 1;
let gramLength = 1;
/** How many grams a run has. */
let width = 1;
let gramWeight: u64 = GOLDEN;
let runWeight: u64 = GOLDEN;

/** A u64 for each gram, and one for each run. */
const grams = new Region();
const runs = new Region();
/** For each stretch of runs that share a minimizer: u32 the first of them, u32 the gram. One more first ends the list. */
const stretches = new Region();

export function configureRuns(length: i32): void {
  runLength = length;
  gramLength = length - (length >> 1);
  width = length - gramLength + 1;
  gramWeight = GOLDEN ** <u64>gramLength;
  runWeight = GOLDEN ** <u64>width;
}

/** Hashes the grams of the units on hand, and returns how many runs there are. Each scope has grams of its own. */
export function hashGrams(): i32 {
  if (unitCount < runLength) return 0;
  const first = grams.reserve(unitCount << 3);
  const last = rollHashes(units.start, units.start + (unitCount << 3), first, gramLength, gramWeight);
  for (let at = first; at < last; at += 8) store<u64>(at, mix(load<u64>(at) + scope));
  return unitCount - runLength + 1;
}

/** A run is hashed by its grams. They are mixed, so no pattern of tokens cancels out as in a plain polynomial. */
export function hashRuns(count: i32): void {
  rollHashes(grams.start, grams.start + ((count + width - 1) << 3), runs.reserve(count << 3), width, runWeight);
}

export function runKey(run: i32): u64 {
  return mix(load<u64>(runs.start + (run << 3)));
}

/** Returns how many stretches there are. Of equal grams the last wins, which keeps repetitive text linear. */
export function findMinimizers(count: i32): i32 {
  const hashes = grams.start;
  const first = stretches.reserve((count + 1) << 3);
  let out = first;
  for (let run = 0, chosen = -1; run < count; out += 8) {
    if (chosen < run) {
      let least = u64.MAX_VALUE;
      for (let gram = run; gram < run + width; gram++) {
        const hash = load<u64>(hashes + (gram << 3));
        chosen = select(gram, chosen, hash <= least);
        least = min(least, hash);
      }
    }
    store<i32>(out, run);
    store<i32>(out, chosen, 4);
    const least = load<u64>(hashes + (chosen << 3));
    const stop = min(chosen + 1, count);
    do run++;
    while (run < stop && load<u64>(hashes + ((run + width - 1) << 3)) > least);
    if (run < stop) chosen = run + width - 1;
  }
  store<i32>(out, count);
  return <i32>((out - first) >> 3);
}

export function firstRunOf(stretch: i32): i32 {
  return load<i32>(stretches.start + (stretch << 3));
}

/** Minima are small, so they are mixed again to spread over partitions. */
export function minimizerKey(stretch: i32): u64 {
  return mix(load<u64>(grams.start + (load<i32>(stretches.start + (stretch << 3), 4) << 3)));
}
