// The stretch of a file that is on hand, and the cursor that moves through it record by record.

import { Cell, Found, Syntax } from '../../src/kernel/codes';
import { CR, findEither, LF } from '../bytes';
import { noteField } from '../host';
import { Region } from '../region';
import { fillConstants } from './constants';
import { openQuote, scanCsv } from './csv';
import { scanJsonElement, scanJsonLine } from './json-records';
import { flattenFields, nestedCount } from './nested';
import { clearFields, endLine, failLine, fieldAt, fill, scan, values } from './record';
import { scanXml } from './xml';

const window = new Region();
let windowLength: usize = 0;
let windowEndsFile = false;

export let syntax = Syntax.Csv;
let maxRecordSize: usize = 0;

/** Both count from the start of the window. */
export let cursor: usize = 0;
export let recordStart: usize = 0;

export function configureScanner(newSyntax: Syntax, newMaxRecordSize: usize, surveying: bool): void {
  syntax = newSyntax;
  maxRecordSize = newMaxRecordSize;
  scan.surveying = surveying;
}

/** Starts a window. The host writes its bytes to the address returned. */
export function openWindow(length: usize, endsFile: bool): usize {
  windowLength = length;
  windowEndsFile = endsFile;
  cursor = 0;
  values.reserve(length);
  return window.reserve(length);
}

export function seek(offset: usize): void {
  cursor = offset;
}

export function recordAddress(): usize {
  return window.start + recordStart;
}

export function faultOffset(): usize {
  return scan.faultAt - window.start;
}

function scanLine(start: usize, end: usize): Found {
  const lineEnd = findEither(start, end, LF, CR);
  if (scan.surveying) noteField(0, 0, start, lineEnd);
  else fill(fieldAt(0), Cell.Text, start, lineEnd, start, lineEnd);
  return endLine(lineEnd, end, Found.Record);
}

function scanWithSyntax(start: usize, end: usize): Found {
  if (syntax == Syntax.Csv) return scanCsv(start, end);
  if (syntax == Syntax.JsonLines) return scanJsonLine(start, end);
  if (syntax == Syntax.JsonArray) return scanJsonElement(start, end);
  return syntax == Syntax.Xml ? scanXml(start, end) : scanLine(start, end);
}

/** Scans what is at the cursor, and moves past it. Nothing moves on `Incomplete`, `Close` and `TooLarge`. */
export function scanNext(): Found {
  const available = windowLength - cursor;
  if (available == 0) return Found.Incomplete;
  // No scanner sees past the limit, so what it finds never depends on the size of the window.
  const limited = available > maxRecordSize;
  const start = window.start + cursor;
  const end = start + (limited ? maxRecordSize : available);
  scan.atEnd = windowEndsFile && !limited;
  scan.next = start;
  recordStart = cursor;
  clearFields();

  let found = scanWithSyntax(start, end);
  if (found == Found.Incomplete) {
    if (!limited) return found;
    if (syntax == Syntax.Csv && openQuote) found = failLine(openQuote, end, Found.QuotePastLimit);
    if (found == Found.Incomplete) {
      scan.faultAt = start;
      return Found.TooLarge;
    }
  }
  if (nestedCount > 0 && found == Found.Record) flattenFields();
  fillConstants();
  cursor = scan.next - window.start;
  return found;
}
