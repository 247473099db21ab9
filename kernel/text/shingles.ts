// Hashes runs of units. A run's hash is a polynomial over its units' hashes.

import { append } from '../bytes';
import { GOLDEN } from '../hash';

let size = 1;
/** GOLDEN to the power of `size`: what the unit that leaves a shingle has been multiplied by. */
let leavingWeight: u64 = GOLDEN;
let maxSkips = 0;
/** How many shingles start at one unit. */
let variants = 1;

export function configureShingles(shingle: i32, skips: i32): void {
  size = shingle;
  leavingWeight = GOLDEN ** <u64>shingle;
  maxSkips = shingle > 1 ? skips : 0;
  variants = 1;
  for (let i = 1; i <= maxSkips; i++) variants = (variants * (shingle - 1 + i)) / i;
}

/** Whether so many units make a shingle that no longer text has. */
export function makeShortShingle(unitCount: i32): bool {
  return unitCount > 0 && unitCount < size;
}

export function mostShingles(unitCount: i32): u64 {
  return <u64>unitCount * variants;
}

/** Rolls along, so that a run of any length costs the same. `weight` is GOLDEN to the power of that length. */
export function rollHashes(first: usize, last: usize, out: usize, length: i32, weight: u64): usize {
  const filled = min(first + (length << 3), last);
  let entering = first;
  let run: u64 = 0;
  for (; entering < filled; entering += 8) run = run * GOLDEN + load<u64>(entering);
  for (let leaving = first; ; leaving += 8, entering += 8, out += 8) {
    store<u64>(out, run);
    if (entering == last) break;
    run = run * GOLDEN + (load<u64>(entering) - load<u64>(leaving) * weight);
  }
  return out + 8;
}

/** The default size, at which no shingle has to wait for the one before. Four at a time, into the padding if need be. */
function addTriples(at: usize, last: usize, out: usize): usize {
  const end = out + (last - at) - 16;
  const factor = GOLDEN;
  for (; out < end; at += 32, out += 32) {
    const a = load<u64>(at);
    const b = load<u64>(at, 8);
    const c = load<u64>(at, 16);
    const d = load<u64>(at, 24);
    const e = load<u64>(at, 32);
    const f = load<u64>(at, 40);
    store<u64>(out, (a * factor + b) * factor + c);
    store<u64>(out, (b * factor + c) * factor + d, 8);
    store<u64>(out, (c * factor + d) * factor + e, 16);
    store<u64>(out, (d * factor + e) * factor + f, 24);
  }
  return end;
}

/** Every way to finish `run` with `missing` units from `at` on (Guthrie and others, 2006). */
function addSkipping(run: u64, missing: i32, skips: i32, at: usize, last: usize, out: usize): usize {
  if (missing == 0) {
    store<u64>(out, run);
    return out + 8;
  }
  for (; skips >= 0 && at < last; skips--, at += 8) {
    out = addSkipping(run * GOLDEN + load<u64>(at), missing - 1, skips, at + 8, last, out);
  }
  return out;
}

/** Writes a u64 for each shingle of the units from `first` to `last`, and returns where they end. */
export function addShingles(first: usize, last: usize, out: usize): usize {
  if (first == last || size == 1) return append(out, first, last - first);
  if (maxSkips == 0 && size == 3 && last - first > 24) return addTriples(first, last, out);
  if (maxSkips == 0 || last - first <= (<usize>size) << 3) return rollHashes(first, last, out, size, leavingWeight);
  for (let at = first; at < last; at += 8) out = addSkipping(load<u64>(at), size - 1, maxSkips, at + 8, last, out);
  return out;
}
