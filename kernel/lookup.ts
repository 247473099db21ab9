// Looks each record of a scan up among sets that the kernel holds, and notes those of which it has a large share.
//
// Nearly all features of the input are in no held set, so a Bloom filter that stays in the cache turns them away. The
// others are found in a table and stamped. Their postings name the candidates, whose stamped terms are then counted.

import { HeldArray, HIT_SIZE } from '../src/kernel/codes';
import { Region } from './region';
import { scopeNumber } from './scan/scope';
import { partCount, partEnd, partStart } from './text/features';

/** What the host writes: one for each `HeldArray`. */
const terms = new Region();
const setOffsets = new Region();
const setItems = new Region();
const postingOffsets = new Region();
const postings = new Region();
const scopes = new Region();

/** u32s, in one of which each term sets two bits. There are 16 to 32 bits for each term. */
const filter = new Region();
let filterShift: u64 = 0;
/** An open hash table of the terms' numbers as u32, at most half full. 0 is a free slot. */
const slots = new Region();
let slotShift: u64 = 0;
let slotMask: u32 = 0;

/** A u32 for each term, and for each held record: the stamp of the last record that met it. */
const termStamps = new Region();
const recordStamps = new Region();
let stamp: u32 = 0;

/** The features that passed the filter, and the held records that they led to. */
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

/** The host writes the array to the address returned. */
export function reserveHeld(array: HeldArray, size: usize): usize {
  if (array == HeldArray.Terms) return terms.reserve(size);
  if (array == HeldArray.SetOffsets) return setOffsets.reserve(size);
  if (array == HeldArray.SetItems) return setItems.reserve(size);
  if (array == HeldArray.Scopes) return scopes.reserve(size);
  return (array == HeldArray.PostingOffsets ? postingOffsets : postings).reserve(size);
}

function zeroWords(region: Region, count: u32): void {
  memory.fill(region.reserve(count << 2), 0, count << 2);
}

function wordAt(region: Region, index: u32): u32 {
  return load<u32>(region.start + (index << 2));
}

function filterBits(feature: u64): u32 {
  return (1 << u32(feature >> 16)) | (1 << u32(feature >> 24));
}

/** The address of the slot that has the feature's number, or of the free one where that belongs. */
function slotOf(feature: u64): usize {
  let slot = <u32>(feature >> slotShift);
  while (wordAt(slots, slot) != 0 && load<u64>(terms.start + (wordAt(slots, slot) << 3)) != feature)
    slot = (slot + 1) & slotMask;
  return slots.start + (slot << 2);
}

/** Call this once the arrays are written. Terms are numbered from 1, and below `vocabulary`. */
export function indexHeld(vocabulary: u32, records: u32): void {
  const bits: u32 = max(32 - clz(vocabulary), 2);
  filterShift = 64 - (bits - 1);
  slotShift = 64 - (bits + 1);
  slotMask = (2 << bits) - 1;
  zeroWords(filter, 1 << (bits - 1));
  zeroWords(slots, 2 << bits);
  zeroWords(termStamps, vocabulary);
  zeroWords(recordStamps, records);
  candidates.reserve(records << 2);
  passed.reserve(SLICE);
  stamp = 0;
  for (let term: u32 = 1; term < vocabulary; term++) {
    const feature = load<u64>(terms.start + (term << 3));
    const word = filter.start + ((<u32>(feature >> filterShift)) << 2);
    store<u32>(word, load<u32>(word) | filterBits(feature));
    store<u32>(slotOf(feature), term);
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

/** Copies the features that may be held to `passed`, and returns where they end. With no branch, the loads overlap. */
function sift(at: usize, end: usize): usize {
  const words = filter.start;
  const shift = filterShift;
  let out = passed.start;
  for (; at < end; at += 8) {
    const feature = load<u64>(at);
    const bits = inline.always(filterBits(feature));
    store<u64>(out, feature);
    out += usize((load<u32>(words + ((<u32>(feature >> shift)) << 2)) & bits) == bits) << 3;
  }
  return out;
}

/** Stamps the terms among `passed`, adds their postings to the candidates at `out`, and returns where those end. */
function stampTerms(end: usize, out: usize): usize {
  for (let at = passed.start; at < end; at += 8) {
    const term = load<u32>(slotOf(load<u64>(at)));
    if (term == 0 || wordAt(termStamps, term) == stamp) continue;
    store<u32>(termStamps.start + (term << 2), stamp);
    for (let i = wordAt(postingOffsets, term), last = wordAt(postingOffsets, term + 1); i < last; i++) {
      const record = wordAt(postings, i);
      if (wordAt(recordStamps, record) == stamp) continue;
      store<u32>(recordStamps.start + (record << 2), stamp);
      store<u32>(out, record);
      out += 4;
    }
  }
  return out;
}

function shareOf(record: u32, part: i32): f64 {
  if (part >= partCount || partStart(part) == partEnd(part)) return NaN;
  const first = wordAt(setOffsets, record * partCount + part);
  const last = wordAt(setOffsets, record * partCount + part + 1);
  let shared: u32 = 0;
  for (let i = first; i < last; i++) shared += u32(wordAt(termStamps, wordAt(setItems, i)) == stamp);
  return <f64>shared / <f64>(last - first);
}

/** Looks up the features made last, which are those of the record at `index` in its block. */
export function lookUp(index: i32): void {
  stamp++;
  let last = candidates.start;
  for (let at = partStart(0), end = partEnd(partCount - 1); at < end; at += SLICE)
    last = stampTerms(sift(at, min(at + SLICE, end)), last);

  for (let at = candidates.start; at < last; at += 4) {
    const record = load<u32>(at);
    if (load<f64>(scopes.start + (record << 3)) != scopeNumber()) continue;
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
