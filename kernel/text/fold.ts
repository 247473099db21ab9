// Brings non-ASCII text to the form that the tokeniser expects: NFKC, lower case, and an ASCII separator
// wherever a token ends. From then on, every byte above 127 belongs to a token.
//
// The host folds each character once, and a table keeps the answer. A character with marks is folded as one
// cluster. Both give what folding the whole text would, since normalising never reaches across a cluster's start.

import { CharContext, Rewrite } from '../../src/kernel/codes';
import { append, isSpace } from '../bytes';
import { contextOf } from '../host';
import { Region } from '../region';
import { Ranges, tracing } from '../trace';
import { decode, MAX_CODE_POINT } from '../utf8';
import { answerLength, ask, askOnce } from './memo';

export const folded = new Region();
/** While tracing, the words that were folded whole. */
export const wholeWords = new Ranges();

// For each code point: 6 bytes of folded text, u8 their length, u8 CharContext (0 until it is asked for). The length is
// 0 for a character that needs the slow path. The entries lie in pages, which are made as texts touch them.
const PAGE_BITS = 8;
const PAGE_SIZE: usize = 8 << PAGE_BITS;
const BLANK_PAGE = memory.data(PAGE_SIZE, 8);
// For each page, a u32: how far it lies from the blank one. Code keeps its case, so it has a second table.
const TABLE_SIZE: usize = ((MAX_CODE_POINT + 1) >> PAGE_BITS) << 2;
const TABLES = memory.data(2 * TABLE_SIZE, 4);
let table = TABLES;
let rule = Rewrite.Fold;
const MAX_FOLDED: usize = 6;
/** The shortest non-ASCII input, one bad byte, folds to one separator; two bytes fold to six at most. */
const MAX_GROWTH: usize = 3;

// Most of a text in Greek, Cyrillic, Armenian, Hebrew or Arabic is folded already, and is copied 16 bytes at a time.
// For each of 16 lead bytes, a run of second bytes whose characters stay as they are: 16 u8 for where it starts, 16 for
// its length, and 16 for whether it has been looked for. Prose and code have such a table each.
const FIRST_LEAD: u8 = 0xcc;
const RUNS = memory.data(2 * 48, 16);
const PROBE = memory.data(32);
let runs = RUNS;

export function isAscii(at: usize, end: usize): bool {
  for (; at + 64 <= end; at += 64) {
    const any = v128.or(v128.or(v128.load(at), v128.load(at, 16)), v128.or(v128.load(at, 32), v128.load(at, 48)));
    if (i8x16.bitmask(any)) return false;
  }
  for (; at < end; at += 16) {
    const high = i8x16.bitmask(v128.load(at));
    if (high) return at + ctz(high) >= end;
  }
  return true;
}

function pageSlot(character: u32): usize {
  return table + ((character >> (3 + PAGE_BITS)) << 2);
}

function entryOf(character: u32): usize {
  return BLANK_PAGE + load<u32>(pageSlot(character)) + (character & (PAGE_SIZE - 8));
}

/** Fills the table's entry for the character at `at`, if need be, and returns its context. */
function learn(at: usize, character: u32): CharContext {
  if (!load<u32>(pageSlot(character))) {
    const page = heap.alloc(PAGE_SIZE);
    memory.fill(page, 0, PAGE_SIZE);
    store<u32>(pageSlot(character), page - BLANK_PAGE);
  }
  const entry = entryOf(character);
  if (load<u8>(entry, 7) == 0) {
    const context = contextOf(character >> 3);
    store<u8>(entry, context, 7);
    if (context == CharContext.Free) {
      const text = askOnce(rule, at, at + (character & 7));
      if (answerLength <= MAX_FOLDED) {
        memory.copy(entry, text, answerLength);
        store<u8>(entry, answerLength, 6);
      }
    }
  }
  return load<u8>(entry, 7);
}

/** Finds the longest run for a lead byte. */
function learnRun(lead: u32): void {
  const slot = runs + lead - FIRST_LEAD;
  store<u8>(slot, 1, 32);
  for (let second: u32 = 0x80, length: u32 = 0; second < 0xc0; second++) {
    store<u16>(PROBE, lead | (second << 8));
    const character = decode(PROBE, PROBE + 2);
    learn(PROBE, character);
    const entry = entryOf(character);
    length = load<u8>(entry, 6) == 2 && load<u16>(entry) == load<u16>(PROBE) ? length + 1 : 0;
    if (length <= load<u8>(slot, 16)) continue;
    store<u8>(slot, second + 1 - length);
    store<u8>(slot, length, 16);
  }
}

/** Copies ASCII and the characters of known runs, and returns how many bytes that was. */
function copyFolded(start: usize, end: usize, out: usize): usize {
  const firsts = v128.load(runs);
  const lengths = v128.load(runs, 16);
  let at = start;
  while (at + 17 < end) {
    const bytes = v128.load(at);
    v128.store(out + (at - start), bytes);
    if (!i8x16.bitmask(bytes)) {
      at += 16;
      continue;
    }
    const lead = i8x16.sub(bytes, i8x16.splat(<i8>FIRST_LEAD));
    const inRun = i8x16.bitmask(
      i8x16.lt_u(i8x16.sub(v128.load(at, 1), i8x16.swizzle(firsts, lead)), i8x16.swizzle(lengths, lead)),
    );
    const others = i8x16.bitmask(bytes) & ~(inRun | (inRun << 1));
    if (others) return at + ctz(others) - start;
    // A character that straddles the end is taken again.
    at += 16 - (inRun >> 15);
  }
  const bytes = v128.load(at);
  v128.store(out + (at - start), bytes);
  return min(at + ctz(i8x16.bitmask(bytes) | 0x10000), end) - start;
}

export function skipAttached(at: usize, end: usize): usize {
  while (at < end && load<i8>(at) < 0) {
    const character = decode(at, end);
    if (learn(at, character) != CharContext.Attaches) break;
    at += character & 7;
  }
  return at;
}

/** Writes the folded text to `folded`, and returns its length. ASCII is copied as it is. */
export function fold(start: usize, end: usize, isCode: bool): usize {
  table = isCode ? TABLES + TABLE_SIZE : TABLES;
  runs = isCode ? RUNS + 48 : RUNS;
  rule = isCode ? Rewrite.FoldCode : Rewrite.Fold;
  let at = start;
  let out = folded.reserve((end - start) * MAX_GROWTH);
  // The character before the cursor and its folded form, to take back if a mark follows.
  let base = at;
  let baseOut = out;

  while (at < end) {
    if (load<u8>(at) < 0xe0) {
      const copied = copyFolded(at, end, out);
      if (copied) {
        at += copied;
        out += copied;
        const lastSize = 1 + <usize>(load<u8>(at - 1) >> 7);
        base = at - lastSize;
        baseOut = out - lastSize;
        if (load<i8>(at) >= 0 || at == end) continue;
      }
      const lead = <u32>load<u8>(at);
      if (lead - FIRST_LEAD < 16 && !load<u8>(runs + lead - FIRST_LEAD, 32)) learnRun(lead);
    }

    const character = inline.always(decode(at, end));
    const entry = entryOf(character);
    const length = load<u8>(entry, 6);
    if (length) {
      store<u64>(out, load<u64>(entry));
      base = at;
      baseOut = out;
      at += character & 7;
      out += length;
      continue;
    }

    const context = learn(at, character);
    let after = skipAttached(at + (character & 7), end);
    if (context == CharContext.Word) {
      // Folding neither makes nor removes ASCII white space, so both sides step back to the same place.
      while (at > start && !isSpace(load<u8>(at - 1))) at--;
      while (out > folded.start && !isSpace(load<u8>(out - 1))) out--;
      while (after < end && !isSpace(load<u8>(after))) after++;
      if (tracing) wholeWords.push(at, after);
    } else if (context == CharContext.Attaches && !isSpace(load<u8>(base))) {
      at = base;
      out = baseOut;
    }
    const text = ask(rule, at, after);
    out = append(folded.extend(out, answerLength + (end - after) * MAX_GROWTH), text, answerLength);
    at = after;
  }
  return out - folded.start;
}

/** How long a cluster is once folded, by the rule of the text that was folded last. */
export function foldedLength(at: usize, after: usize): usize {
  if (load<i8>(at) < 0) {
    const character = decode(at, after);
    const length = load<u8>(entryOf(character), 6);
    if (length && after == at + (character & 7)) return length;
  }
  ask(rule, at, after);
  return answerLength;
}
