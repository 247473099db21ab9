// The inverted lists of unit vectors' prefixes, which grow as a join goes on. A query is offered the records that pass
// two bounds: that of Cauchy and Schwarz on both suffixes (Anastasiu and Karypis, 2014), and that of the bitmap.

import { Meeting } from '../../src/kernel/codes';
import { meet } from '../host';
import { Region } from '../region';
import { fetchBitmap, freeBitmaps, makeBitmap, mayShare, openChunks, ownerOf } from './bitmaps';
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
/** Postings wait until there are so many, which lets their bitmaps arrive from memory together. */
const RUN: usize = 64;
const WAITING = memory.data(2 * RUN * POSTING_SIZE, 8);
let waitingEnd = WAITING;
/** Takes what is read only to fetch it. */
const UNUSED = memory.data(4);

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
  waitingEnd = WAITING;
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

/** Terms are taken from the rarest, so a vector that is met for the first time shares nothing before this one. */
function meetWaiting(): void {
  const end = waitingEnd;
  let any: u32 = 0;
  for (let at = WAITING; at < end; at += POSTING_SIZE) any |= fetchBitmap(changetype<Posting>(at).bitmap);
  store<u32>(UNUSED, any);
  const product = leastProduct * FULL_MASS;
  for (let at = WAITING; at < end; at += POSTING_SIZE) {
    const bitmap = changetype<Posting>(at).bitmap;
    const owner = ownerOf(bitmap);
    if (owner.stamp == stamp) continue;
    owner.stamp = stamp;
    const needed = product / <f64>changetype<Posting>(at).suffixMass;
    if (inline.always(mayShare(bitmap, needed))) offer(owner.record);
  }
  waitingEnd = WAITING;
}

/** Has the postings wait that have this suffix mass. No branch asks, as the processor could not guess it. */
function sift(at: usize, end: usize, leastMass: u32): void {
  let out = waitingEnd;
  for (; at < end; at += POSTING_SIZE) {
    store<u64>(out, load<u64>(at));
    out += usize(<u32>changetype<Posting>(at).suffixMass >= leastMass) << 3;
  }
  waitingEnd = out;
}

function probeList(list: List, leastMass: u32): void {
  for (let at = list.start, end = at + list.length * POSTING_SIZE; at < end;) {
    if (isConnected && (at = pastComponent(at, end)) >= end) return;
    if (endRecord != u32.MAX_VALUE && recordAt(at) >= endRecord) return;
    const next = min(at + (isConnected ? 1 : RUN) * POSTING_SIZE, end);
    sift(at, next, leastMass);
    if (waitingEnd >= WAITING + RUN * POSTING_SIZE) meetWaiting();
    at = next;
  }
}

/** Reads both ends of the prefix's lists, all at once. Each in its turn would wait for memory. */
function fetchLists(): void {
  let any: u32 = 0;
  for (let at = heapEnd; at < termsEnd; at += TERM_SIZE) any |= listOf(changetype<Term>(at), false).length;
  for (let at = heapEnd; at < termsEnd; at += TERM_SIZE) {
    const head = listOf(changetype<Term>(at), false);
    const tail = listOf(changetype<Term>(at), true);
    any |= load<u32>(head.start) | load<u32>(head.start + head.length * POSTING_SIZE);
    any |= load<u32>(tail.start) | load<u32>(tail.start + tail.length * POSTING_SIZE);
  }
  store<u32>(UNUSED, any);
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
  fetchLists();
  openChunks();
  const product = leastProduct * FULL_MASS;
  let postings: u32 = 0;
  let suffixMass = sharedMass;
  for (let at = termsEnd - TERM_SIZE; at >= heapEnd; at -= TERM_SIZE) {
    const term = changetype<Term>(at);
    const leastMass = product > 0 ? <u32>(product / suffixMass) : 0;
    for (let half = 0; half < (suffixMass < headMass ? 1 : 2); half++) {
      const list = listOf(term, half == 1);
      probeList(list, leastMass);
      postings += list.length;
    }
    suffixMass -= term.mass;
  }
  meetWaiting();
  return postings;
}
