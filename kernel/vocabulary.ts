// Numbers the distinct features of a batch of records from 1, so that matching works on small integers.

import { Limit, MAX_TERMS } from '../src/kernel/codes';
import { exceed } from './host';
import { Region } from './region';
import { Table } from './table';
import { partEnd, partStart } from './text/features';

/** A feature's value is its number, and its mark the length of `members` after it was last added there. */
const numbers = new Table();
/** The feature that has each number, as a u64. */
const terms = new Region();
/** The numbers of each set's distinct features as u32, set after set, and how often each occurs. */
const members = new Region();
const counts = new Region();
let memberCount: u32 = 0;
/** How many numbers went to features that the table has forgotten. */
let forgotten: u32 = 0;
let counting = false;
let expectedTerms: u32 = MAX_TERMS;
let mostTerms: u32 = MAX_TERMS;
/** Of the batch, or 0 if that is not known. */
let shareAdded: f64 = 0;

/** A long text is added a slice at a time, so that the table grows with its distinct features alone. */
const SLICE: usize = 8 << 12;

export function clearVocabulary(withCounts: bool): void {
  numbers.clear();
  store<u64>(terms.reserve(8), 0);
  memberCount = forgotten = 0;
  shareAdded = 0;
  counting = withCounts;
  mostTerms = expectedTerms = MAX_TERMS;
}

/** Says how many distinct features to expect at most, and whether more are an error. It holds until the next clearing. */
export function limitVocabulary(expected: u32, isStrict: bool): void {
  expectedTerms = expected;
  if (isStrict) mostTerms = expected;
}

export function noteShareAdded(share: f64): void {
  shareAdded = share;
}

/** Later sets are not compared with the earlier ones, and get numbers of their own. That keeps the table in the cache. */
export function forgetFeatures(): void {
  forgotten += numbers.size;
  numbers.forget(memberCount);
}

/** Adds one part of the current features as a set, and returns where it ends in `members`. */
export function addSet(part: i32): u32 {
  const first = memberCount;
  for (let at = partStart(part), end = partEnd(part); at < end; at += SLICE) addSlice(at, min(at + SLICE, end), first);
  return memberCount;
}

/** Adds features to the set that starts at `first`. */
function addSlice(from: usize, last: usize, first: u32): void {
  const most = <u32>((last - from) >> 3);
  let count = memberCount;
  if (numbers.size + most > mostTerms) exceed(Limit.Terms);
  numbers.reserve(most, expectedTerms, shareAdded);
  const termsOut = terms.reserve((vocabularySize() + most) << 3);
  const membersOut = members.reserve((count + most) << 2);
  const countsOut = counting ? counts.reserve((count + most) << 2) : 0;
  for (let at = from; at < last; at += 8) {
    const feature = load<u64>(at);
    const slot = inline.always(numbers.find(feature));
    if (slot.mark > first) {
      const counter = countsOut + ((slot.mark - 1) << 2);
      if (countsOut) store<u32>(counter, load<u32>(counter) + 1);
      continue;
    }
    if (slot.mark <= numbers.stale) {
      slot.key = feature;
      slot.value = forgotten + ++numbers.size;
      store<u64>(termsOut + (slot.value << 3), feature);
    }
    store<u32>(membersOut + (count << 2), slot.value);
    if (countsOut) store<u32>(countsOut + (count << 2), 1);
    slot.mark = ++count;
  }
  memberCount = count;
}

export function setMembers(): usize {
  return members.start;
}

export function setCounts(): usize {
  return counts.start;
}

export function vocabularyTerms(): usize {
  return terms.start;
}

/** One more than the highest number. */
export function vocabularySize(): u32 {
  return forgotten + numbers.size + 1;
}
