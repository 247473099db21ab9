// Looks each record of a scan up among sets that the kernel holds, and notes those of which it has a large share.
//
// Only a prefix of each held set is indexed. Nearly all features of the input are in none, so a Bloom filter that stays
// in the cache turns them away. The postings of the others name the candidates, which are scored on their whole sets.

import { HeldArray, HIT_SIZE } from '../../src/kernel/codes';
import { Region } from '../region';
import { scopeNumber } from '../scan/scope';
import { partCount, partEnd, partStart } from '../text/features';
import { heldFeatures } from './gather';
import { firstOccurrence, makeOwnSet } from './own-set';

/** With `heldFeatures`, what the host writes: one for each `HeldArray`. */
const offsets = new Region();
const prefixEnds = new Region();
const scopes = new Region();

/** A feature's top bits are its bucket. Each has a u32 of the filter, in which its features set three bits each. */
const filter = new Region();
let shift: u64 = 0;
/** A u32 for each bucket and one more: where its postings start. A posting: a feature's low u32, and a u32 record. */
const buckets = new Region();
const postings = new Region();

/** A u32 for each held record: the stamp of the last record that had it as a candidate. */
const stamps = new Region();
let stamp: u32 = 0;
let stampOfOwnSet: u32 = 0;

/** The u32 addresses of the features that passed the filter, and the held records that they led to. */
const passed = new Region();
const candidates = new Region();
/** A hit: i32 index in the block, i32 held record, and an f64 share for each of two parts, NaN if either lacks it. */
const hits = new Region();
let hitCount = 0;
let scoredCount: u32 = 0;

let leastShare: f64 = 0;
export let isLookingUp = false;

/** A block ends early with this many hits, as each of its records may match all that are held. */
const MOST_HITS = 1 << 15;
/** A long text is filtered a slice at a time. */
const SLICE: usize = 8 << 10;
/** A bucket with more postings is walked only once for a feature that a text repeats. */
const CROWDED: u32 = 16;

/** The host writes the array to the address returned. */
export function reserveHeld(array: HeldArray, size: usize): usize {
  if (array == HeldArray.Features) return heldFeatures.reserve(size);
  if (array == HeldArray.Offsets) return offsets.reserve(size);
  return (array == HeldArray.PrefixEnds ? prefixEnds : scopes).reserve(size);
}

function zeroWords(region: Region, count: u32): void {
  memory.fill(region.reserve(count << 2), 0, count << 2);
}

function wordAt(region: Region, index: u32): u32 {
  return load<u32>(region.start + (index << 2));
}

function heldFeature(index: u32): u64 {
  return load<u64>(heldFeatures.start + (index << 3));
}

function filterBits(feature: u64): u32 {
  const low = u32(feature);
  return (1 << (low >> 17)) | (1 << (low >> 22)) | (1 << (low >> 27));
}

/** Call this once the arrays are written. It is a counting sort of the prefixes' features by bucket. */
export function indexHeld(records: u32): void {
  const sets = records * partCount;
  let total: u32 = 0;
  for (let set: u32 = 0; set < sets; set++) total += wordAt(prefixEnds, set) - wordAt(offsets, set);
  const bits: u32 = 32 - clz((total >> 1) | 1);
  shift = 64 - bits;
  zeroWords(filter, 1 << bits);
  zeroWords(buckets, (1 << bits) + 1);
  zeroWords(stamps, records);
  postings.reserve(total << 3);
  candidates.reserve(records << 2);
  passed.reserve(SLICE);
  stamp = stampOfOwnSet = 0;

  for (let set: u32 = 0; set < sets; set++) {
    for (let i = wordAt(offsets, set); i < wordAt(prefixEnds, set); i++) {
      const bucket = u32(heldFeature(i) >> shift);
      store<u32>(filter.start + (bucket << 2), wordAt(filter, bucket) | filterBits(heldFeature(i)));
      store<u32>(buckets.start + (bucket << 2), wordAt(buckets, bucket) + 1);
    }
  }
  for (let at = buckets.start, end = at + (4 << bits); at < end; at += 4)
    store<u32>(at, load<u32>(at) + load<u32>(at, 4), 4);
  for (let set: u32 = 0; set < sets; set++) {
    for (let i = wordAt(offsets, set); i < wordAt(prefixEnds, set); i++) {
      const bucket = u32(heldFeature(i) >> shift);
      const place = wordAt(buckets, bucket) - 1;
      store<u32>(buckets.start + (bucket << 2), place);
      store<u32>(postings.start + (place << 3), u32(heldFeature(i)));
      store<u32>(postings.start + (place << 3), set / partCount, 4);
    }
  }
}

/** While it is on, `fillBlock` looks records up and makes no sketches. A hit has the share `least` in some part. */
export function setLookingUp(on: bool, least: f64): void {
  isLookingUp = on;
  leastShare = least;
  clearHits();
}

export function clearHits(): void {
  hitCount = scoredCount = 0;
}

export function hasRoomForHits(): bool {
  return hitCount < MOST_HITS;
}

export function blockHits(): usize {
  return hits.start;
}

export function blockHitCount(): i32 {
  return hitCount;
}

export function blockScored(): u32 {
  return scoredCount;
}

/** Notes in `passed` the features that may be indexed, and returns where they end. With no branch, the loads overlap. */
function sift(at: usize, end: usize): usize {
  const words = filter.start;
  const bucketShift = shift;
  let out = passed.start;
  for (; at < end; at += 8) {
    const feature = load<u64>(at);
    const bits = inline.always(filterBits(feature));
    store<u32>(out, at);
    out += usize((load<u32>(words + (u32(feature >> bucketShift) << 2)) & bits) == bits) << 2;
  }
  return out;
}

/** Most records have no candidate, and never need their set. */
function needOwnSet(): void {
  if (stampOfOwnSet != stamp) makeOwnSet();
  stampOfOwnSet = stamp;
}

/** Adds the records in the postings of the feature at `at` to the candidates at `out`, and returns where those end. */
function addCandidates(at: usize, out: usize): usize {
  const feature = load<u64>(at);
  const first = wordAt(buckets, u32(feature >> shift));
  const last = wordAt(buckets, u32(feature >> shift) + 1);
  if (last - first > CROWDED) {
    needOwnSet();
    if (firstOccurrence(feature) != at) return out;
  }
  for (let i = first; i < last; i++) {
    const record = wordAt(postings, 2 * i + 1);
    if (wordAt(postings, 2 * i) != u32(feature) || wordAt(stamps, record) == stamp) continue;
    store<u32>(stamps.start + (record << 2), stamp);
    store<u32>(out, record);
    out += 4;
  }
  return out;
}

function shareOf(record: u32, part: i32): f64 {
  if (part >= partCount || partStart(part) == partEnd(part)) return NaN;
  const first = wordAt(offsets, record * partCount + part);
  const last = wordAt(offsets, record * partCount + part + 1);
  let shared: u32 = 0;
  for (let i = first; i < last; i++) shared += u32(firstOccurrence(heldFeature(i)) != 0);
  return <f64>shared / <f64>(last - first);
}

/** Looks up the features made last, which are those of the record at `index` in its block. */
export function lookUp(index: i32): void {
  stamp++;
  let last = candidates.start;
  for (let from = partStart(0), end = partEnd(partCount - 1); from < end; from += SLICE) {
    const lastPassed = sift(from, min(from + SLICE, end));
    for (let at = passed.start; at < lastPassed; at += 4) last = addCandidates(load<u32>(at), last);
  }

  for (let at = candidates.start; at < last; at += 4) {
    const record = load<u32>(at);
    if (load<f64>(scopes.start + (record << 3)) != scopeNumber()) continue;
    needOwnSet();
    scoredCount++;
    const prose = shareOf(record, 0);
    const code = shareOf(record, 1);
    if (!(prose >= leastShare || code >= leastShare)) continue;
    const hit = hits.reserve((hitCount + 1) * HIT_SIZE) + hitCount++ * HIT_SIZE;
    store<i32>(hit, index);
    store<u32>(hit, record, 4);
    store<f64>(hit, prose, 8);
    store<f64>(hit, code, 16);
  }
}
