// Makes terms in order, each with its frequency and its postings: from the open batch of sets, or by merging such lists.

import { Region } from '../region';
import { setCounts, setMembers, vocabularySize, vocabularyTerms } from '../vocabulary';
import { decode, decoded, encode, encodedSize } from './postings';
import { sortPairs } from './sort';

/** One term of one source. Its postings lie in `gathered`. */
@unmanaged
class Entry {
  term: u64;
  frequency: i32;
  start: u32;
  end: u32;
  /** Where its source starts in `numbers`. */
  base: u32;
}
const ENTRY_SIZE: usize = 24;

const entries = new Region();
const gathered = new Region();
let entryCount: usize = 0;
let gatheredSize: usize = 0;
/** For each slot of each source, an i32: its slot after the merge, or -1. */
const numbers = new Region();
/** For each entry, its index and the high half of its term. */
const order = new Region();

/** The result: for each term a u64, an i32 frequency, and the u32 end of its list; and then the lists. */
const result = new Region();
let termCount: usize = 0;
let room: usize = 0;
let listsSize: usize = 0;

function entryAt(index: usize): Entry {
  return changetype<Entry>(entries.start + index * ENTRY_SIZE);
}

function entryIn(place: usize): Entry {
  return inline.always(entryAt(load<u32>(place)));
}

/** Sorts the entries by their terms. Those of one term stay in the order of their sources. */
function sortEntries(): usize {
  const first = order.reserve(entryCount << 3);
  for (let i: usize = 0; i < entryCount; i++) store<u64>(first + (i << 3), ((entryAt(i).term >> 32) << 32) | (<u64>i));
  sortPairs(first, entryCount);
  for (let next = first + 8; next < first + (entryCount << 3); next += 8) {
    const pair = load<u64>(next);
    let at = next;
    for (; at > first && load<u32>(at - 4) == <u32>(pair >> 32); at -= 8) {
      if (entryIn(at - 8).term <= entryAt(<u32>pair).term) break;
      store<u64>(at, load<u64>(at - 8));
    }
    store<u64>(at, pair);
  }
  room = entryCount;
  termCount = listsSize = entryCount = gatheredSize = 0;
  result.reserve(room << 4);
  return first;
}

function emit(term: u64, frequency: i32, from: usize, end: usize, mayBeDense: bool): void {
  if (frequency == 0 && from == end) return;
  const start = result.reserve((room << 4) + listsSize + encodedSize((end - from) >> 3));
  const lists = start + (room << 4);
  listsSize = encode(from, end, lists + listsSize, mayBeDense) - lists;
  store<u64>(start + (termCount << 3), term);
  store<i32>(start + (room << 3) + (termCount << 2), frequency);
  store<u32>(start + 12 * room + (termCount << 2), listsSize);
  termCount++;
}

/** `sets` holds three words for each record: where its set starts and ends, and its slot, or -1 if it is taken away. */
export function invertSets(sets: usize, count: usize): usize {
  const last = sets + 12 * count;
  const members = setMembers();
  const counts = setCounts();
  entryCount = vocabularySize();
  memory.fill(entries.reserve(entryCount * ENTRY_SIZE), 0, entryCount * ENTRY_SIZE);
  for (let set = sets; set < last; set += 12) {
    const isAdded = load<i32>(set, 8) >= 0;
    for (let i = load<u32>(set), end = load<u32>(set, 4); i < end; i++) {
      const entry = inline.always(entryAt(load<u32>(members + (i << 2))));
      entry.frequency += isAdded ? 1 : -1;
      entry.end += isAdded ? 8 : 0;
    }
  }
  let size: usize = 0;
  for (let number: usize = 0; number < entryCount; number++) {
    const entry = entryAt(number);
    entry.term = load<u64>(vocabularyTerms() + (number << 3));
    entry.start = size;
    size += entry.end;
    entry.end = entry.start;
  }
  const postings = gathered.reserve(size);
  for (let set = sets; set < last; set += 12) {
    const slot = load<i32>(set, 8);
    for (let i = load<u32>(set), end: u32 = slot < 0 ? 0 : load<u32>(set, 4); i < end; i++) {
      const entry = inline.always(entryAt(load<u32>(members + (i << 2))));
      store<u32>(postings + entry.end, slot);
      store<u32>(postings + entry.end, load<u32>(counts + (i << 2)), 4);
      entry.end += 8;
    }
  }
  const first = sortEntries();
  for (let at = first; at < first + (room << 3); at += 8) {
    const entry = entryIn(at);
    emit(entry.term, entry.frequency, postings + entry.start, postings + entry.end, false);
  }
  return termCount;
}

/** Starts a merge, and returns the room for the new slots. */
export function openLexicon(slots: usize): usize {
  entryCount = gatheredSize = 0;
  return numbers.reserve(slots << 2);
}

/** Takes in terms that lie as the result does. Their ends count from `before`. */
export function gatherTerms(at: usize, count: usize, before: u32, base: u32): void {
  const ends = at + 12 * count;
  const size = load<u32>(ends + (count << 2) - 4) - before;
  memory.copy(gathered.reserve(gatheredSize + size) + gatheredSize, at + (count << 4), size);
  entries.reserve((entryCount + count) * ENTRY_SIZE);
  for (let i: usize = 0, start = gatheredSize; i < count; i++) {
    const entry = entryAt(entryCount++);
    entry.term = load<u64>(at + (i << 3));
    entry.frequency = load<i32>(at + (count << 3) + (i << 2));
    entry.start = start;
    start = entry.end = gatheredSize + load<u32>(ends + (i << 2)) - before;
    entry.base = base;
  }
  gatheredSize += size;
}

/** Adds the postings of the slots that stay to the first `used` bytes of `decoded`. */
function renumber(entry: Entry, used: usize): usize {
  const length = decode(gathered.start + entry.start, gathered.start + entry.end, used);
  const slots = numbers.start + (entry.base << 2);
  let out = decoded.start + used;
  for (let at = out, end = decoded.start + length; at < end; at += 8) {
    const slot = load<i32>(slots + (load<u32>(at) << 2));
    store<u32>(out, load<u32>(at, 4), 4);
    store<i32>(out, slot);
    out += slot < 0 ? 0 : 8;
  }
  return out - decoded.start;
}

/** Merges what was gathered since the last call, and returns how many terms that gives. */
export function mergeLexicon(): usize {
  const first = sortEntries();
  for (let at = first, end = first + (room << 3); at < end;) {
    const term = entryIn(at).term;
    let frequency = 0;
    let used: usize = 0;
    for (; at < end && entryIn(at).term == term; at += 8) {
      frequency += entryIn(at).frequency;
      used = renumber(entryIn(at), used);
    }
    emit(term, frequency, decoded.start, decoded.start + used, true);
  }
  return termCount;
}

/** One of the result's four arrays. */
export function termColumn(column: usize): usize {
  return result.start + (column == 0 ? 0 : 4 * (column + 1) * room);
}
