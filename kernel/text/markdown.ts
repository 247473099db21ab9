// Rewrites Markdown's fenced and inline code as HTML elements, so that one stripper serves both.

import { AMPERSAND, BACKSLASH, CR, find, findEither, LESS, LF, peek, skipBlanks } from '../bytes';
import { Region } from '../region';
import { Trace, tracing } from '../trace';

const BACKTICK: u8 = 0x60;
const TILDE: u8 = 0x7e;
const LEAST_FENCE: usize = 3;
/** The worst case is a row of one-character spans: "`&` " becomes "<code>&amp;</code> ". */
const MAX_GROWTH: usize = 6;

export const rewritten = new Region();
/** From offsets in `rewritten` to addresses in the Markdown. */
export const markdownTrace = new Trace();

function write(out: usize, text: string): usize {
  for (let i = 0; i < text.length; i++) store<u8>(out++, text.charCodeAt(i));
  return out;
}

function copy(out: usize, at: usize, end: usize, escaping: bool): usize {
  while (at < end) {
    const stop = escaping ? findEither(at, end, LESS, AMPERSAND) : end;
    memory.copy(out, at, stop - at);
    if (tracing) markdownTrace.add(out - rewritten.start, stop - at, at);
    out += stop - at;
    if (stop == end) break;
    const reference = load<u8>(stop) == LESS ? '&lt;' : '&amp;';
    if (tracing) markdownTrace.add(out - rewritten.start, reference.length, stop, stop + 1);
    out = write(out, reference);
    at = stop + 1;
  }
  return out;
}

function runLength(at: usize, end: usize): usize {
  let length: usize = 1;
  while (peek(at + length, end) == load<u8>(at)) length++;
  return length;
}

function nextLine(at: usize, end: usize): usize {
  return min(find(at, end, LF) + 1, end);
}

function isBlank(at: usize, end: usize): bool {
  at = skipBlanks(at, end);
  return at >= end || load<u8>(at) == LF || load<u8>(at) == CR;
}

/** The length of the fence that opens a block on this line, or 0. */
function fenceAt(line: usize, end: usize): usize {
  const at = skipBlanks(line, end);
  const first = peek(at, end);
  if (first != BACKTICK && first != TILDE) return 0;
  const length = runLength(at, end);
  const isSpan = first == BACKTICK && peek(findEither(at + length, end, BACKTICK, LF), end) == BACKTICK;
  return length >= LEAST_FENCE && !isSpan ? length : 0;
}

/** The next run of just `length` backticks, or `end`. */
function findClosingRun(at: usize, end: usize, length: usize): usize {
  for (at = find(at, end, BACKTICK); at < end; at = find(at + runLength(at, end), end, BACKTICK)) {
    if (runLength(at, end) == length) break;
  }
  return at;
}

function rewriteParagraph(out: usize, start: usize, end: usize, isHtml: bool): usize {
  let copied = start;
  for (let at = find(start, end, BACKTICK); at < end; at = find(at, end, BACKTICK)) {
    if (at > copied && load<u8>(at - 1) == BACKSLASH) {
      at++;
      continue;
    }
    const length = runLength(at, end);
    const close = findClosingRun(at + length, end, length);
    if (close < end) {
      out = write(copy(out, copied, at, !isHtml), '<code>');
      out = write(copy(out, at + length, close, true), '</code>');
      copied = close + length;
    }
    at = max(at + length, copied);
  }
  return copy(out, copied, end, !isHtml);
}

/** Writes to `rewritten`, and returns the length. Unless the text `isHtml` too, its prose is escaped. */
export function markdownToHtml(at: usize, end: usize, isHtml: bool): usize {
  let out = rewritten.reserve((end - at) * MAX_GROWTH);
  markdownTrace.count = 0;
  while (at < end) {
    const fence = fenceAt(at, end);
    const start = at;
    at = nextLine(at, end);
    if (!fence) {
      while (at < end && !isBlank(at, end) && !fenceAt(at, end)) at = nextLine(at, end);
      out = rewriteParagraph(out, start, at, isHtml);
      continue;
    }
    const code = at;
    for (; at < end; at = nextLine(at, end)) {
      const mark = skipBlanks(at, end);
      if (peek(mark, end) != load<u8>(skipBlanks(start, end))) continue;
      if (runLength(mark, end) >= fence && isBlank(mark + runLength(mark, end), end)) break;
    }
    out = write(copy(write(out, '<pre>'), code, at, true), '</pre>');
    at = nextLine(at, end);
  }
  return out - rewritten.start;
}
