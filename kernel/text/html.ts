// Takes the markup out of HTML, by the tokenising rules of the HTML standard. One pass, with no tree.

import { CODE_CLOSES, CODE_OPENS, Part, Rewrite } from '../../src/kernel/codes';
import {
  AMPERSAND,
  append,
  APOSTROPHE,
  BANG,
  copyUntil,
  equalIgnoringCase,
  EQUALS,
  equalTo,
  find,
  findEither,
  GREATER,
  HASH,
  isDigit,
  isLetter,
  isSpace,
  LESS,
  LF,
  peek,
  QUESTION,
  QUOTE,
  SEMICOLON,
  skipSpace,
  SLASH,
  spells,
  ZERO,
} from '../bytes';
import { basicReference } from '../references';
import { Region } from '../region';
import { Trace, tracing } from '../trace';
import { answerLength, ask } from './memo';
import { Tag, tagNamed } from './tags';

export const stripped = new Region();
/** From offsets in `stripped` to addresses in the HTML. */
export const htmlTrace = new Trace();

function endsName(byte: u32): bool {
  return byte == GREATER || byte == SLASH || isSpace(byte);
}

function nameEnd(at: usize, end: usize): usize {
  const bytes = v128.load(at);
  // Nearly always, the first byte that is below `0` or is `>` ends it.
  const hits = i8x16.bitmask(v128.or(i8x16.lt_s(bytes, i8x16.splat(ZERO)), equalTo(bytes, GREATER)));
  at = min(at + ctz(hits | 0x10000), end);
  if (load<u8>(at) != GREATER) while (at < end && !endsName(load<u8>(at))) at++;
  return at;
}

/** The byte after a tag, from behind its name. A `>` inside a quoted value does not end it. */
function skipAttributes(at: usize, end: usize): usize {
  while (true) {
    at = findEither(at, end, GREATER, EQUALS);
    if (peek(at, end) != EQUALS) break;
    at = skipSpace(at + 1, end);
    const quote = <u8>peek(at, end);
    if (quote == QUOTE || quote == APOSTROPHE) at = find(at + 1, end, quote);
    else while (at < end && load<u8>(at) != GREATER && !isSpace(load<u8>(at))) at++;
  }
  return min(at + 1, end);
}

/** The closing tag of a script or a style. */
function findClosingTag(at: usize, end: usize, name: usize, length: usize): usize {
  for (at = find(at, end, LESS); at < end; at = find(at + 1, end, LESS)) {
    const closes = peek(at + 1, end) == SLASH && endsName(peek(at + 2 + length, end));
    if (closes && equalIgnoringCase(at + 2, name, length)) break;
  }
  return at;
}

/** Whether the `>` at `at` ends the comment that opens at `start`. Only `-->` may share its dashes with `<!--`. */
function endsComment(start: usize, at: usize): bool {
  return spells(at - 2, at, '--') || (at - 3 >= start + 4 && spells(at - 3, at, '--!'));
}

/** The byte after a comment, a doctype or the like. */
function skipDeclaration(start: usize, end: usize): usize {
  const isComment = spells(start, end, '<!--');
  let at = find(start + 2, end, GREATER);
  while (isComment && at < end && !endsComment(start, at)) at = find(at + 1, end, GREATER);
  return min(at + 1, end);
}

/** The byte after what may be a character reference. */
function referenceEnd(at: usize, end: usize): usize {
  at += peek(at + 1, end) == HASH ? 2 : 1;
  while (isLetter(peek(at, end)) || isDigit(peek(at, end))) at++;
  return at + usize(peek(at, end) == SEMICOLON);
}

/** Whether the text from `start` up to `at` ends in a `<` or `&` that `next` would make markup of. */
export function opensMarkup(start: usize, at: usize, next: u32): bool {
  if (at > start && load<u8>(at - 1) == LESS)
    return isLetter(next) || next == SLASH || next == BANG || next == QUESTION;
  if (at > start && load<u8>(at - 1) == AMPERSAND) return isLetter(next) || next == HASH;
  if (!isLetter(next) && !isDigit(next) && next != SEMICOLON) return false;
  while (at > start && (isLetter(load<u8>(at - 1)) || isDigit(load<u8>(at - 1)))) at--;
  if (at > start && load<u8>(at - 1) == HASH) at--;
  return at > start && load<u8>(at - 1) == AMPERSAND;
}

/** What follows a reference without a semicolon, as in `&copy2024`, is text like any other. */
function traceReference(offset: usize, text: usize, length: usize, at: usize, after: usize): void {
  let same: usize = 0;
  while (same + 1 < min(length, after - at) && load<u8>(text + length - 1 - same) == load<u8>(after - 1 - same)) same++;
  htmlTrace.add(offset, length - same, at, after - same);
  htmlTrace.add(offset + length - same, same, after - same);
}

/** Writes the wanted part of the text to `stripped`, and returns its length. */
export function stripHtml(at: usize, end: usize, part: Part): usize {
  let out = stripped.reserve(end - at);
  let preDepth = 0;
  let codeDepth = 0;
  let codeDepthAtPre = 0;
  let inCode = false;
  let wanted = (part & Part.Prose) != 0;
  htmlTrace.count = 0;

  while (true) {
    const length = copyUntil(at, end, out, LESS, AMPERSAND, AMPERSAND);
    if (tracing && wanted) htmlTrace.add(out - stripped.start, length, at);
    at += length;
    if (wanted) out += length;
    if (at >= end) break;

    if (load<u8>(at) == AMPERSAND) {
      const basic = basicReference(at, end);
      const after = basic ? at + (basic & 7) : referenceEnd(at, end);
      if (wanted && (basic || after - at < 3)) {
        if (tracing) htmlTrace.add(out - stripped.start, 1, at, basic ? after : 0);
        store<u8>(out++, basic ? basic >> 3 : AMPERSAND);
        at = basic ? after : at + 1;
        continue;
      }
      if (wanted) {
        const text = ask(Rewrite.Reference, at, after);
        if (tracing) traceReference(out - stripped.start, text, answerLength, at, after);
        out = append(stripped.extend(out, answerLength + end - after), text, answerLength);
      }
      at = after;
      continue;
    }

    const second = peek(at + 1, end);
    const closing = second == SLASH;
    const name = at + 1 + usize(closing);
    if (!isLetter(peek(name, end))) {
      if (second == BANG || second == QUESTION || (closing && name < end)) at = skipDeclaration(at, end);
      else {
        if (tracing && wanted) htmlTrace.add(out - stripped.start, 1, at);
        at++;
        if (wanted) out++;
      }
      continue;
    }

    at = nameEnd(name, end);
    const nameLength = at - name;
    const tag = tagNamed(name, nameLength);
    at = peek(at, end) == GREATER ? at + 1 : skipAttributes(at, end);

    if (part == Part.Both && tag != Tag.Hidden) {
      store<u8>(out, LF);
      out += usize(<u32>(tag - Tag.Inline) > <u32>(Tag.Code - Tag.Inline));
      continue;
    }
    let separates = tag != Tag.Inline;
    if (tag == Tag.Code) {
      codeDepth = max(codeDepth + (closing ? -1 : 1), 0);
      separates = false;
    } else if (tag == Tag.Pre && !closing) {
      if (preDepth++ == 0) codeDepthAtPre = codeDepth;
    } else if (tag == Tag.Pre && preDepth > 0) {
      // The end of a block also ends the code that was left open in it.
      if (--preDepth == 0) codeDepth = min(codeDepth, codeDepthAtPre);
    } else if (tag == Tag.Hidden && !closing) {
      at = findClosingTag(at, end, name, nameLength);
    }
    const wasInCode = inCode;
    const wasWanted = wanted;
    inCode = preDepth + codeDepth > 0;
    wanted = (part & (inCode ? Part.Code : Part.Prose)) != 0;
    store<u8>(out, LF);
    out += usize(separates || wanted != wasWanted);
    if (part == Part.Marked && inCode != wasInCode) store<u8>(out++, inCode ? CODE_OPENS : CODE_CLOSES);
  }
  return out - stripped.start;
}
