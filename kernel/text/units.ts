// Turns a record's text columns into the hashes that shingles are made of: one a token, or one a character.

import { Note } from '../../src/kernel/codes';
import { CLOSE_BRACKET, peek, QUOTE, skipSpace, SPACE, spells } from '../bytes';
import { hashBytes, mix } from '../hash';
import { note } from '../host';
import { Region } from '../region';
import { readString, skipValue, stringEnd } from '../scan/json';
import { Ranges, tracing } from '../trace';
import { countCharacters, isContinuation } from '../utf8';
import { fold, folded, isAscii } from './fold';
import { ignoresLinks, ignoresMentions, withoutLinks } from './links';
import { stemEnd, stemOf } from './stems';
import { addStopRun, hasStopwords, stopRunLength } from './stopwords';
import { findTokens, hashTokens, tokenEnd, tokenFrom, tokenStart, tokenTo } from './tokens';
import { startUnfolding, unfold } from './unfold';

/** A u64 for each unit. */
export const units = new Region();
export let unitCount = 0;
/** How many tokens there were before any was dropped. */
export let tokenCount = 0;

const scratch = new Region();

/** While tracing, where each unit lies, unless the units are just the tokens. */
const spans = new Ranges();
let isFolded = false;

export let byCharacter = false;
let minTokenLength = 0;
let stemming = false;
let explaining = false;
/** Whether the part on hand is code that is scored apart. It keeps its stop words, and is not stemmed. */
let inCode = false;

export function configureUnits(characters: bool, minLength: i32, stems: bool): void {
  byCharacter = characters;
  minTokenLength = minLength;
  stemming = stems;
}

/** Whether to tell the host of every token that is kept. */
export function setExplaining(on: bool): void {
  explaining = on;
}

export function clearUnits(isCode: bool): void {
  unitCount = tokenCount = spans.count = 0;
  inCode = isCode;
}

function addUnit(hash: u64): void {
  store<u64>(units.reserve((unitCount + 1) << 3) + (unitCount << 3), hash);
  unitCount++;
}

function addCharacters(at: usize, end: usize): void {
  if (unitCount > 0) addUnit(mix(SPACE));
  while (at < end) {
    let bytes = <u64>load<u8>(at++);
    while (at < end && isContinuation(load<u8>(at))) bytes = (bytes << 8) | load<u8>(at++);
    addUnit(mix(bytes));
  }
}

function addToken(start: usize, end: usize): void {
  if (explaining) note(inCode ? Note.CodeToken : Note.Token, start, end);
  if (byCharacter) addCharacters(start, end);
  else addUnit(hashBytes(start, end));
}

function tokenise(text: usize, length: usize): i32 {
  if (ignoresLinks || ignoresMentions) text = withoutLinks(text, length);
  isFolded = !isAscii(text, text + length);
  if (!isFolded) return findTokens(text, length, inCode);
  if (tracing) startUnfolding(text, text + length);
  length = fold(text, text + length, inCode);
  return findTokens(folded.start, length, inCode);
}

function addFilteredTokens(count: i32): void {
  const hashes = scratch.reserve(count << 3);
  hashTokens(count, hashes);
  for (let i = 0; i < count; i++) {
    const stopped = hasStopwords() && !inCode ? stopRunLength(hashes + (i << 3), hashes + (count << 3)) : 0;
    if (stopped) {
      i += stopped - 1;
      continue;
    }
    const start = tokenStart(i);
    const hash = load<u64>(hashes + (i << 3));
    if (minTokenLength > 1 && countCharacters(start, tokenEnd(start)) < minTokenLength) continue;
    if (tracing) spans.push(tokenFrom(i), tokenTo(i));
    if (stemming && !inCode) {
      const stem = stemOf(hash, start, tokenEnd(start));
      addToken(stem, stemEnd);
    } else if (byCharacter || explaining) addToken(start, tokenEnd(start));
    else addUnit(hash);
  }
}

export function addText(text: usize, length: usize): void {
  const count = tokenise(text, length);
  tokenCount += count;
  if (byCharacter || minTokenLength > 1 || hasStopwords() || stemming || explaining) {
    addFilteredTokens(count);
  } else {
    hashTokens(count, units.reserve((unitCount + count) << 3) + (unitCount << 3));
    unitCount += count;
  }
}

/** Takes each element of a JSON array as a token, untouched. */
export function addList(at: usize, end: usize): void {
  const decoded = scratch.reserve(end - at);
  isFolded = false;
  // `at` is on the bracket or the comma before an element.
  while (load<u8>(at) != CLOSE_BRACKET) {
    const element = skipSpace(at + 1, end);
    if (peek(element, end) == CLOSE_BRACKET) break;
    const isString = load<u8>(element) == QUOTE;
    const after = isString ? readString(element, end, decoded) : skipValue(element, end, decoded);
    at = skipSpace(after, end);
    if (spells(element, end, 'null')) continue;
    tokenCount++;
    if (tracing) spans.push(element, after);
    addToken(isString ? decoded : element, isString ? stringEnd : after);
  }
}

/** While tracing, where a unit starts: an offset in the one text that was added, or an address in a list. */
export function unitStart(unit: i32): usize {
  const offset = spans.count ? spans.start(unit) : tokenFrom(unit);
  return isFolded ? unfold(offset, false) : offset;
}

export function unitEnd(unit: i32): usize {
  const offset = spans.count ? spans.end(unit) : tokenTo(unit);
  return isFolded ? unfold(offset, true) : offset;
}

/** Makes a stop word of a text, tokenised as the records will be. */
export function addStopword(text: usize, length: usize): void {
  const count = tokenise(text, length);
  const hashes = scratch.reserve(count << 3);
  hashTokens(count, hashes);
  addStopRun(hashes, hashes + (count << 3));
}
