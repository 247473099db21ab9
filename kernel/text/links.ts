// `--ignore links,mentions`. They become spaces in a copy of the text, so every other byte keeps its offset.
// src/text/links.ts has the same rules as regular expressions.

import {
  append,
  CLOSE_BRACKET,
  COLON,
  DOT,
  find,
  GREATER,
  isDigit,
  isLetter,
  LESS,
  LOWER,
  MINUS,
  OPEN_BRACKET,
  peek,
  QUOTE,
  SLASH,
  SPACE,
} from '../bytes';
import { Region } from '../region';
import { isContinuation } from '../utf8';

const AT: u8 = 0x40;
const UNDERSCORE: u8 = 0x5f;
const OPEN_PARENTHESIS: u8 = 0x28;
const CLOSE_PARENTHESIS: u8 = 0x29;
const DELETE: u8 = 0x7f;

/** Without a scheme, only these make a link, and only before a slash: `Node.js/React` is none. */
const DOMAINS: StaticArray<string> = ['.com', '.org', '.edu', '.gov', '.co', '.ly', '.be', '.gl', '.me'];

const copy = new Region();
/** The text on hand, in `copy`. */
let first: usize = 0;
let last: usize = 0;

export let ignoresLinks = false;
export let ignoresMentions = false;

export function configureLinks(links: bool, mentions: bool): void {
  ignoresLinks = links;
  ignoresMentions = mentions;
}

/** 0 outside the text. */
function byteAt(at: usize): u32 {
  return at < first ? 0 : peek(at, last);
}

function isOneOf(byte: u32, characters: string): bool {
  for (let i = 0; i < characters.length; i++) if (byte == <u32>characters.charCodeAt(i)) return true;
  return false;
}

function isAlphanumeric(at: usize): bool {
  return isLetter(byteAt(at)) || isDigit(byteAt(at));
}

/** Either byte of U+00C0 to U+04FF: Latin, Greek and Cyrillic. Other scripts may follow a link with no space. */
function isWideLetter(at: usize): bool {
  return byteAt(isContinuation(byteAt(at)) ? at - 1 : at) - 0xc3 <= 0xd3 - 0xc3;
}

function isInName(at: usize): bool {
  return isAlphanumeric(at) || byteAt(at) == UNDERSCORE || isWideLetter(at);
}

function isInLabel(at: usize): bool {
  return isInName(at) || byteAt(at) == MINUS;
}

/** Whether `word`, in any case, ends just before `at`. */
function follows(at: usize, word: string): bool {
  for (let i = word.length - 1; i >= 0; i--) {
    const byte = byteAt(--at);
    if ((isLetter(byte) ? byte | LOWER : byte) != <u32>word.charCodeAt(i)) return false;
  }
  return true;
}

function blank(start: usize, end: usize): void {
  memory.fill(start, SPACE, end - start);
}

/** Blanks a URL that is known to reach `at`. It ends before a bracket that it did not open, or closing punctuation. */
function blankUrl(start: usize, at: usize): void {
  let end = at;
  for (let depth = 0; ; at++) {
    const byte = byteAt(at);
    if (byte <= SPACE || byte == QUOTE || byte == LESS || byte == GREATER) break;
    if (byte >= DELETE && !isWideLetter(at)) break;
    if (byte == OPEN_PARENTHESIS || byte == OPEN_BRACKET) depth++;
    if ((byte == CLOSE_PARENTHESIS || byte == CLOSE_BRACKET) && depth-- == 0) break;
    if (!isOneOf(byte, ".,;:!?'")) end = at + 1;
  }
  blank(start, end);
}

function blankWithScheme(): void {
  for (let at = find(first, last, COLON); at < last; at = find(at + 1, last, COLON)) {
    if (byteAt(at + 1) != SLASH || byteAt(at + 2) != SLASH) continue;
    let start = at;
    // Posts often lack the space before a link.
    if (follows(at, 'https')) start -= 5;
    else if (follows(at, 'http')) start -= 4;
    else while (isAlphanumeric(start - 1)) start--;
    if (start < at) blankUrl(start, at + 3);
  }
}

function endsInDomain(at: usize): bool {
  for (let i = 0; i < DOMAINS.length; i++)
    if (follows(at, DOMAINS[i]) && isInLabel(at - DOMAINS[i].length - 1)) return true;
  return false;
}

function blankWithoutScheme(): void {
  for (let at = find(first, last, DOT); at < last; at = find(at + 1, last, DOT)) {
    if (follows(at, 'www') && !isInName(at - 4) && byteAt(at - 4) != AT && isInName(at + 1)) blankUrl(at - 3, at + 1);
  }
  for (let at = find(first, last, SLASH); at < last; at = find(at + 1, last, SLASH)) {
    if (!endsInDomain(at)) continue;
    let start = at;
    while (isInLabel(start - 1) || (byteAt(start - 1) == DOT && isInLabel(start - 2))) start--;
    blankUrl(start, at + 1);
  }
}

function blankMentions(): void {
  let done = first;
  for (let at = find(first, last, AT); at < last; at = find(at + 1, last, AT)) {
    if (isInName(at - 1) || !isInName(at + 1)) continue;
    let start = at;
    while (start > done && byteAt(start - 1) == SPACE) start--;
    if (byteAt(start - 1) == COLON) start--;
    const isRetweet = follows(start, 'rt') && !isInName(start - 3);
    let end = at + 1;
    while (isInName(end) || (isOneOf(byteAt(end), '.-@') && isInName(end + 1))) end++;
    if (byteAt(end) == COLON) end++;
    blank(isRetweet ? start - 2 : at, end);
    done = end;
  }
}

function blankMailAddresses(): void {
  for (let at = find(first, last, AT); at < last; at = find(at + 1, last, AT)) {
    let start = at;
    while (isInName(start - 1) || isOneOf(byteAt(start - 1), '.%+-')) start--;
    // The last label starts with a letter, as `react@18.2.0` is no address.
    let end: usize = 0;
    for (let label = at + 1, after = label; isInLabel(label); label = ++after) {
      while (isInLabel(after)) after++;
      if (label > at + 1 && (isLetter(byteAt(label)) || isWideLetter(label))) end = after;
      if (byteAt(after) != DOT) break;
    }
    if (start < at && end) blank(follows(start, 'mailto:') ? start - 7 : start, end);
  }
}

/** Returns where the copy lies. It is as long as the text. */
export function withoutLinks(text: usize, length: usize): usize {
  first = copy.reserve(length);
  last = append(first, text, length);
  if (ignoresLinks) {
    blankWithScheme();
    blankWithoutScheme();
  }
  if (ignoresMentions) blankMentions();
  if (ignoresLinks) blankMailAddresses();
  return first;
}
