// BERT's tokenizer (Devlin et al. 2019). Text is cut at ASCII spaces and punctuation, which normalising leaves alone.
// A piece is looked up in a cache. If it is new and not plain ASCII, the host makes it into normalised words.

import { CACHE, CACHE_BITS, CACHE_ENTRY, IDS, TEXT, WORDS } from '../../src/kernel/workspace';
import { childOf, NO_NODE, ROOT, tokenAt } from './trie';

/** Writes the words, each followed by a space, and returns their length. */
declare function normalize(start: usize, end: usize, words: usize): usize;

const SPACE: u8 = 32;
const KEY_SIZE: usize = 32;
const MOST_CACHED_IDS: usize = 7;
const GOLDEN_RATIO: i64 = (i64(0x9e3779b9) << 32) | 0x7f4a7c15;

let continuation: u32 = ROOT;
let unknown: i32 = 0;
let maxWordLength: usize = 0;
let lowercases = false;

export function configureWordPiece(continuationNode: u32, unknownId: i32, maxLength: usize, lowercase: bool): void {
  continuation = continuationNode;
  unknown = unknownId;
  maxWordLength = maxLength;
  lowercases = lowercase;
}

function isTooLong(start: usize, end: usize): bool {
  if (end - start <= maxWordLength) return false;
  let codePoints: usize = 0;
  for (let at = start; at < end; at++) codePoints += usize((load<u8>(at) & 0xc0) != 0x80);
  return codePoints > maxWordLength;
}

/** Writes a word's ids at `ids`, the longest match first, and returns their end. One miss makes the word unknown. */
function splitWord(start: usize, end: usize, ids: usize): usize {
  let out = ids;
  let from = start;
  if (!isTooLong(start, end)) {
    while (from < end) {
      let node = from == start ? ROOT : continuation;
      let matchEnd = from;
      for (let at = from; at < end; at++) {
        node = childOf(node, load<u8>(at));
        if (node == NO_NODE) break;
        if (tokenAt(node) < 0) continue;
        store<i32>(out, tokenAt(node));
        matchEnd = at + 1;
      }
      if (matchEnd == from) break;
      from = matchEnd;
      out += 4;
    }
  }
  if (from == end) return out;
  store<i32>(ids, unknown);
  return ids + 4;
}

/** A punctuation mark is a word of its own. */
function splitMark(mark: u32, ids: usize): usize {
  const node = childOf(ROOT, mark);
  store<i32>(ids, node != NO_NODE && tokenAt(node) >= 0 ? tokenAt(node) : unknown);
  return ids + 4;
}

function splitPiece(start: usize, end: usize, words: usize, ids: usize): usize {
  let at = start;
  for (; at < end; at++) {
    const byte: u32 = load<u8>(at);
    if (byte < SPACE || byte > 126) break;
    store<u8>(words + at - start, lowercases && byte - 65 < 26 ? byte | 32 : byte);
  }
  if (at == end) return splitWord(words, words + end - start, ids);

  const wordsEnd = words + normalize(start, end, words);
  for (at = words; at < wordsEnd; at++) {
    if (load<u8>(at) != SPACE) continue;
    ids = splitWord(words, at, ids);
    words = at + 1;
  }
  return ids;
}

function isIn(bytes: v128, first: i8, last: i8): v128 {
  return i8x16.le_u(i8x16.sub(bytes, i8x16.splat(first)), i8x16.splat(last - first));
}

/** A bit for each of 16 bytes that is a tab, a line break, a space or ASCII punctuation. */
function boundaries(bytes: v128): u32 {
  const alphanumeric = v128.or(isIn(v128.or(bytes, i8x16.splat(32)), 97, 122), isIn(bytes, 48, 57));
  const breaks = v128.or(isIn(bytes, 9, 10), i8x16.eq(bytes, i8x16.splat(13)));
  return i8x16.bitmask(v128.or(v128.andnot(isIn(bytes, 32, 126), alphanumeric), breaks));
}

/** The first `length` bytes, and then zeros. */
function firstBytes(address: usize, length: i32): v128 {
  const lanes = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  return v128.and(v128.load(address), i8x16.lt_s(lanes, i8x16.splat(i8(length))));
}

/** A NUL is not told from padding, nor a piece of NULs from an empty entry. As NULs are dropped, that is right. */
function splitCached(start: usize, end: usize, workspace: usize, ids: usize): usize {
  const low = firstBytes(start, i32(end - start));
  const high = firstBytes(start + 16, i32(end - start) - 16);
  const folded = v128.xor(low, high);
  const hash = (i64x2.extract_lane(folded, 0) + 31 * i64x2.extract_lane(folded, 1)) * GOLDEN_RATIO;
  const entry = workspace + CACHE + CACHE_ENTRY * usize(hash >>> (64 - CACHE_BITS));
  if (!v128.any_true(v128.or(v128.xor(low, v128.load(entry)), v128.xor(high, v128.load(entry, 16))))) {
    v128.store(ids, v128.load(entry, KEY_SIZE + 4));
    v128.store(ids, v128.load(entry, KEY_SIZE + 16), 12);
    return ids + 4 * load<u32>(entry, KEY_SIZE);
  }
  const idsEnd = splitPiece(start, end, workspace + WORDS, ids);
  if (idsEnd - ids <= 4 * MOST_CACHED_IDS) {
    v128.store(entry, low);
    v128.store(entry, high, 16);
    store<u32>(entry, (idsEnd - ids) >> 2, KEY_SIZE);
    v128.store(entry, v128.load(ids), KEY_SIZE + 4);
    v128.store(entry, v128.load(ids, 12), KEY_SIZE + 16);
  }
  return idsEnd;
}

/** Turns the workspace's text into ids, and returns their number. It stops soon after `most`. */
export function tokenizeText(workspace: usize, length: usize, most: usize): usize {
  const end = workspace + TEXT + length;
  store<u8>(end, SPACE);
  let ids = workspace + IDS;
  let start = workspace + TEXT;
  for (let block = start; block <= end && ids < workspace + IDS + 4 * most; block += 64) {
    let found: u64 = 0;
    for (let i: usize = 0; i < 64; i += 16) found |= u64(boundaries(v128.load(block + i))) << u64(i);
    if (end - block < 63) found &= (u64(2) << u64(end - block)) - 1;
    for (; found; found &= found - 1) {
      const at = block + usize(ctz(found));
      if (at - start > KEY_SIZE) ids = splitPiece(start, at, workspace + WORDS, ids);
      else if (at > start) ids = inline.always(splitCached(start, at, workspace, ids));
      start = at + 1;
      if (load<u8>(at) > SPACE) ids = splitMark(load<u8>(at), ids);
    }
  }
  return (ids - workspace - IDS) >> 2;
}

/** The same for a text that is one normalised word. */
export function tokenizeWord(workspace: usize, length: usize): usize {
  return (splitWord(workspace + TEXT, workspace + TEXT + length, workspace + IDS) - workspace - IDS) >> 2;
}
