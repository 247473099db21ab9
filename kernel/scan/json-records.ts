// The two ways to list JSON records: one a line, or in an array.

import { Found } from '../../src/kernel/codes';
import {
  BACKSLASH,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COMMA,
  CR,
  findEither,
  LF,
  OPEN_BRACE,
  OPEN_BRACKET,
  peek,
  QUOTE,
  skipSpace,
} from '../bytes';
import { fault, readRecord } from './json';
import { endLine, scan } from './record';

export function scanJsonLine(start: usize, end: usize): Found {
  const lineEnd = findEither(start, end, LF, CR);
  if (endLine(lineEnd, end, Found.Record) == Found.Incomplete) return Found.Incomplete;
  const at = skipSpace(start, lineEnd);
  if (at == lineEnd) return Found.Filler;
  const after = readRecord(at, lineEnd);
  if (!after) return fault;
  scan.faultAt = skipSpace(after, lineEnd);
  return scan.faultAt == lineEnd ? Found.Record : Found.BrokenJson;
}

/** The comma or bracket behind a broken element, as far as its quotes and brackets can be trusted. */
function findElementEnd(at: usize, end: usize): usize {
  for (let depth = 0; at < end; at++) {
    const byte = load<u8>(at);
    if (depth <= 0 && (byte == COMMA || byte == CLOSE_BRACKET)) return at;
    if (byte == OPEN_BRACE || byte == OPEN_BRACKET) depth++;
    else if (byte == CLOSE_BRACE || byte == CLOSE_BRACKET) depth--;
    else if (byte == QUOTE) {
      for (at++; at < end && load<u8>(at) != QUOTE && load<u8>(at) != LF; at++) if (load<u8>(at) == BACKSLASH) at++;
    }
  }
  return end;
}

/** An element's bytes start with the comma before it, so that leaving it out leaves a sound array. */
export function scanJsonElement(start: usize, end: usize): Found {
  let at = skipSpace(start, end);
  if (peek(at, end) == CLOSE_BRACKET || (at == end && scan.atEnd)) return Found.Close;
  if (peek(at, end) == COMMA) at = skipSpace(at + 1, end);
  const after = readRecord(at, end);
  if (after) {
    scan.next = after;
    scan.faultAt = skipSpace(after, end);
    const following = peek(scan.faultAt, end);
    if (following == COMMA || following == CLOSE_BRACKET || (scan.atEnd && scan.faultAt == end)) return Found.Record;
  }
  scan.next = findElementEnd(at, end);
  if (scan.next == end && !scan.atEnd) return Found.Incomplete;
  return after ? Found.BrokenJson : fault;
}
