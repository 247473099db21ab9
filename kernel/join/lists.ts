// The inverted lists of unit vectors' prefixes, which grow as a join goes on. A query is offered the records that pass
// two bounds: that of Cauchy and Schwarz on both suffixes (Anastasiu and Karypis, 2014), and that of the bitmap.

import { Meeting } from '../../src/kernel/codes';
import { meet } from '../host';
import { Region } from '../region';
import { freeBitmaps, makeBitmap, mayShare, openChunks, ownerOf } from './bitmaps';
import { headMass, heapEnd, leastProduct, sharedMass, Term, TERM_SIZE, termsEnd } from './prefix';

@unmanaged
class Posting {
  bitmap: usize;
  /** In steps of 1 / FULL_MASS, rounded up. */
  suffixMass: u16;
  /** So many of the postings that follow are known to be in its component. */
  skip: u16;
}

/** Its postings are in order of record. It has room for one less than a power of two, which suits the allocator. */
@unmanaged
class List {
  start: usize;
  length: usize;
}

const POSTING_SIZE: usize = 8;
const LIST_SIZE: usize = 8;
const FULL_MASS: f64 = 0xffff;
/** So many postings are sifted at a time with no branch, which lets their bitmaps arrive from memory together. */
const RUN: usize = 64;
const SIFTED = memory.data(RUN * POSTING_SIZE, 8);

/** Two for each rank: the vectors that have the term in their head, and in their tail. Two tails cannot match. */
const lists = new Region();
let listCount: usize = 0;
/** A union-find of the records, as u32s. It follows the host's. */
const parents = new Region();

let query: u32 = 0;
let stamp: u32 = 0;
/** Whether the query has matched a record, where a component is all that is asked for. */
let isConnected = false;
/** The first record that is of no more use to the query. */
let endRecord: u32 = 0;

export function closeLists(): void {
  while (listCount > 0) heap.free(changetype<List>(lists.start + --listCount * LIST_SIZE).start);
  freeBitmaps();
}

export function openLists(ranks: usize, records: u32): void {
  closeLists();
  memory.fill(lists.reserve(2 * ranks * LIST_SIZE), 0, 2 * ranks * LIST_SIZE);
  listCount = 2 * ranks;
  const first = parents.reserve(records << 2);
  for (let record: u32 = 0; record < records; record++) store<u32>(first + (record << 2), record);
  stamp = 0;
}

function listOf(term: Term, isTail: bool): List {
  return changetype<List>(lists.start + (2 * term.rank + u32(isTail)) * LIST_SIZE);
}

/** Adds the prefix of the vector on hand. */
export function postVector(record: u32): void {
  if (heapEnd == termsEnd) return;
  const bitmap = makeBitmap(record);
  let suffixMass = sharedMass;
  for (let at = termsEnd - TERM_SIZE; at >= heapEnd; at -= TERM_SIZE) {
    const term = changetype<Term>(at);
    const list = listOf(term, suffixMass < headMass);
    const length = list.length++;
    if (length == 0) list.start = heap.alloc(POSTING_SIZE);
    else if ((length & (length + 1)) == 0) list.start = heap.realloc(list.start, (2 * length + 1) * POSTING_SIZE);
    const posting = changetype<Posting>(list.start + length * POSTING_SIZE);
    posting.bitmap = bitmap;
    posting.suffixMass = <u16>min(<i32>(suffixMass * FULL_MASS) + 1, 0xffff);
    posting.skip = 0;
    suffixMass -= term.mass;
  }
}

function componentOf(record: u32): u32 {
  const first = parents.start;
  for (let parent = load<u32>(first + (record << 2)); parent != record; parent = load<u32>(first + (record << 2))) {
    const above = load<u32>(first + (parent << 2));
    store<u32>(first + (record << 2), above);
    record = above;
  }
  return record;
}

function recordAt(posting: usize): u32 {
  return ownerOf(changetype<Posting>(posting).bitmap).record;
}

/** The first posting from `from` on that is not in the query's component. Those only ever merge, so the jump is kept. */
function pastComponent(from: usize, end: usize): usize {
  const component = componentOf(query);
  let at = from;
  while (at < end && componentOf(recordAt(at)) == component)
    at += (<usize>changetype<Posting>(at).skip + 1) * POSTING_SIZE;
  if (at > from) changetype<Posting>(from).skip = <u16>min<usize>((at - from) / POSTING_SIZE - 1, 0xffff);
  return at;
}

function offer(record: u32): void {
  if (record >= endRecord || (isConnected && componentOf(record) == componentOf(query))) return;
  const meeting = meet(record);
  if (meeting == Meeting.Leader) endRecord = record;
  if (meeting != Meeting.Connected) return;
  const one = componentOf(record);
  const other = componentOf(query);
  store<u32>(parents.start + (max(one, other) << 2), min(one, other));
  isConnected = true;
}

/** Keeps the postings that have this suffix mass and are new to the query. Returns where they end in `SIFTED`. */
function sift(at: usize, end: usize, leastMass: u32): usize {
  let heavyEnd = SIFTED;
  for (; at < end; at += POSTING_SIZE) {
    store<u64>(heavyEnd, load<u64>(at));
    heavyEnd += usize(<u32>changetype<Posting>(at).suffixMass >= leastMass) << 3;
  }
  const current = stamp;
  let out = SIFTED;
  for (at = SIFTED; at < heavyEnd; at += POSTING_SIZE) {
    const owner = ownerOf(changetype<Posting>(at).bitmap);
    store<u64>(out, load<u64>(at));
    out += usize(owner.stamp != current) << 3;
    owner.stamp = current;
  }
  return out;
}

/** Terms are taken from the rarest, so a vector that is met for the first time shares nothing before this one. */
function probeList(list: List, suffixMass: f64): void {
  const product = leastProduct * FULL_MASS;
  const leastMass = product > 0 ? <u32>(product / suffixMass) : 0;
  for (let at = list.start, end = at + list.length * POSTING_SIZE; at < end;) {
    if (isConnected && (at = pastComponent(at, end)) >= end) return;
    if (endRecord != u32.MAX_VALUE && recordAt(at) >= endRecord) return;
    const next = min(at + (isConnected ? 1 : RUN) * POSTING_SIZE, end);
    for (let sifted = SIFTED, last = sift(at, next, leastMass); sifted < last; sifted += POSTING_SIZE) {
      const posting = changetype<Posting>(sifted);
      const bitmap = posting.bitmap;
      const needed = product / <f64>posting.suffixMass;
      if (inline.always(mayShare(bitmap, needed))) offer(recordAt(sifted));
    }
    at = next;
  }
}

/** Starts on a record, which has a vector for each part. */
export function openQuery(record: u32): void {
  query = record;
  isConnected = false;
  endRecord = u32.MAX_VALUE;
}

/** Has the host meet the records that the vector on hand may match. Returns how long its lists are. */
export function probeVector(): u32 {
  stamp++;
  openChunks();
  let postings: u32 = 0;
  let suffixMass = sharedMass;
  for (let at = termsEnd - TERM_SIZE; at >= heapEnd; at -= TERM_SIZE) {
    const term = changetype<Term>(at);
    for (let half = 0; half < (suffixMass < headMass ? 1 : 2); half++) {
      const list = listOf(term, half == 1);
      probeList(list, suffixMass);
      postings += list.length;
    }
    suffixMass -= term.mass;
  }
  return postings;
}
