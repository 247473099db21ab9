// CSV and TSV: RFC 4180, and the common departures from it.

import { Cell, Found, Quoting } from '../../src/kernel/codes';
import { BACKSLASH, copyUntil, CR, find, findEither, LF, peek, QUOTE, SPACE } from '../bytes';
import { noteField } from '../host';
import { Region } from '../region';
import { endLine, failLine, fieldAt, fill, scan, values } from './record';

export let delimiter: u8 = 0;
export let quoting = Quoting.Doubled;
let columnCount = 0;

/** For each column of the file, the index of its field as an i32, or -1 if it is not wanted. */
const fieldOfColumn = new Region();

/** The quote that was still open when the bytes ran out, or 0. */
export let openQuote: usize = 0;

let valueEnd: usize = 0;

export function configureCsv(newDelimiter: u8, newQuoting: Quoting, columns: i32): void {
  delimiter = newDelimiter;
  quoting = newQuoting;
  columnCount = columns;
  memory.fill(fieldOfColumn.reserve(columns << 2), 0xff, columns << 2);
}

export function wantColumn(column: i32, field: i32): void {
  store<i32>(fieldOfColumn.start + (column << 2), field);
}

function skipPadding(at: usize, end: usize): usize {
  if (delimiter != SPACE) while (peek(at, end) == SPACE) at++;
  return at;
}

function endsField(at: usize, end: usize): bool {
  const byte = load<u8>(at);
  return at >= end || byte == delimiter || byte == LF || byte == CR;
}

/** Decodes a quoted field into `out`, and returns its closing quote, or `end`. */
function unquote(at: usize, end: usize, out: usize): usize {
  const escape = quoting == Quoting.Backslash ? BACKSLASH : QUOTE;
  while (true) {
    const length = copyUntil(at, end, out, QUOTE, escape, escape);
    at += length;
    out += length;
    if (at >= end) break;
    const byte = load<u8>(at);
    const following = peek(at + 1, end);
    const escaped = following == QUOTE || following == byte;
    if (byte == QUOTE && !escaped) break;
    store<u8>(out++, escaped ? following : byte);
    at += escaped ? 2 : 1;
  }
  valueEnd = out;
  return at;
}

/** Whether reading `"Yes" she said` as it stands cuts the row where the quotes would have. */
function isHarmless(quote: usize, close: usize): bool {
  if (load<u8>(close - 1) == BACKSLASH) return false;
  return findEither(quote, close, LF, CR) == close && find(quote, close, delimiter) == close;
}

export function scanCsv(start: usize, end: usize): Found {
  let at = start;
  let out = values.start;
  let found = Found.Filler;
  openQuote = 0;

  for (let column = 0; ; column++) {
    const cell = at;
    let quoted = false;
    const quote = skipPadding(at, end);
    if (quoting != Quoting.None && peek(quote, end) == QUOTE) {
      const close = unquote(quote + 1, end, out);
      if (close >= end && !scan.atEnd) {
        openQuote = quote;
        return Found.Incomplete;
      }
      const after = skipPadding(close + 1, end);
      quoted = close < end && endsField(after, end);
      if (quoted) at = after;
      // After a space, a quote that encloses nothing is an ordinary character.
      else if (quote == at && (close >= end || !isHarmless(quote, close))) {
        return failLine(quote, end, Found.UnclosedQuote);
      }
    }
    if (!quoted) {
      const length = copyUntil(at, end, out, delimiter, LF, CR);
      at += length;
      valueEnd = out + length;
    }

    const filled = quoted || quote < at;
    if (filled && found == Found.Filler) found = Found.Record;
    if (scan.surveying) noteField(0, 0, out, valueEnd);
    if (column < columnCount) {
      const field = load<i32>(fieldOfColumn.start + (column << 2));
      if (field >= 0) {
        fill(fieldAt(field), Cell.Text, out, valueEnd, cell, at);
        out = valueEnd;
      }
    } else if (filled && valueEnd > out) {
      found = Found.TooManyFields;
      scan.faultAt = start;
    }

    if (peek(at, end) != delimiter) break;
    at++;
  }
  return endLine(at, end, found);
}
