// Cuts stretches of decoded values out of the record as it was written. All its other bytes stay.

import { Markup, Quoting, Syntax, Trimmed } from '../../src/kernel/codes';
import { AMPERSAND, append, BACKSLASH, copyUntil, find, QUOTE, SPACE, TAB } from '../bytes';
import { Region } from '../region';
import { delimiter, quoting } from '../scan/csv';
import { escapeSizes } from '../scan/json';
import { lineTrace } from '../scan/nested-text';
import { Field, scan } from '../scan/record';
import { recordAddress, syntax } from '../scan/window';
import { referenceSizes } from '../scan/xml';
import { opensMarkup } from '../text/html';
import { Ranges } from '../trace';
import { joinsWords } from './seams';

/** Bytes of the record, and the bytes of `cells` that take their place. */
@unmanaged
class Edit {
  start: usize;
  end: usize;
  cell: usize;
  cellEnd: usize;
}

const EDIT_SIZE: usize = 16;
/** In the order of the record. */
const edits = new Region();
let editsSize: usize = 0;
const cells = new Region();
let cellsSize: usize = 0;
/** Those of the column on hand. */
const cuts = new Ranges();
let isHtml = false;
let outcome = Trimmed.Whole;

const trimmed = new Region();
let trimmedSize: usize = 0;

export function openCuts(): void {
  editsSize = cellsSize = cuts.count = 0;
  outcome = Trimmed.Whole;
}

export function addCuts(ranges: Ranges): void {
  for (let i = 0; i < ranges.count; i++) cuts.add(ranges.start(i), ranges.end(i));
}

/** What was added to `cells` from `cell` on takes the place of the bytes. */
function addEdit(start: usize, end: usize, cell: usize): void {
  const first = edits.reserve(editsSize + EDIT_SIZE);
  let at = first + editsSize;
  for (; at > first && changetype<Edit>(at - EDIT_SIZE).start > start; at -= EDIT_SIZE)
    v128.store(at, v128.load(at - EDIT_SIZE));
  const edit = changetype<Edit>(at);
  edit.start = start;
  edit.end = end;
  edit.cell = cell;
  edit.cellEnd = cellsSize;
  editsSize += EDIT_SIZE;
}

/** Whether a cut in the text from `start` to `end` has to leave a space, so as to make no new word and no markup. */
function leavesSpace(cut: i32, start: usize, end: usize): bool {
  const from = cuts.start(cut);
  const to = cuts.end(cut);
  return to < end && (joinsWords(start, from, to, end) || (isHtml && opensMarkup(start, from, load<u8>(to))));
}

function appendQuoted(out: usize, at: usize, end: usize): usize {
  const escape = quoting == Quoting.Backslash ? BACKSLASH : QUOTE;
  while (true) {
    const length = copyUntil(at, end, out, QUOTE, escape, escape);
    at += length;
    out += length;
    if (at >= end) break;
    store<u8>(out++, escape);
    store<u8>(out++, load<u8>(at++));
  }
  return out;
}

/** A cell is written anew, since a cut can bring a quote to its start, or a backslash before its closing quote. */
function cutCell(field: Field): void {
  const hasQuote = find(field.origin, field.originEnd, QUOTE) < field.originEnd;
  const isQuoted = syntax == Syntax.Csv && quoting != Quoting.None && hasQuote;
  const cell = cellsSize;
  let out = cells.reserve(cell + 2 * (field.end - field.start) + 2) + cell;
  if (isQuoted) store<u8>(out++, QUOTE);
  for (let i = 0; i <= cuts.count; i++) {
    const at = i == 0 ? field.start : cuts.end(i - 1);
    const end = i == cuts.count ? field.end : cuts.start(i);
    out = isQuoted ? appendQuoted(out, at, end) : append(out, at, end - at);
    if (i < cuts.count && leavesSpace(i, field.start, field.end))
      store<u8>(out++, syntax == Syntax.Csv && delimiter == SPACE ? TAB : SPACE);
  }
  if (isQuoted) store<u8>(out++, QUOTE);
  cellsSize = out - cells.start;
  addEdit(field.origin, field.originEnd, cell);
}

/** Passes over what stands for `length` decoded bytes of a JSON string or an XML attribute. */
function skipEscaped(at: usize, length: i32): usize {
  const isXml = syntax == Syntax.Xml;
  while (length > 0) {
    const escape = find(at, at + length, isXml ? AMPERSAND : BACKSLASH);
    length -= <i32>(escape - at);
    at = escape;
    if (length == 0) break;
    const sizes = isXml ? referenceSizes(at, scan.next) : escapeSizes(at, scan.next);
    at += sizes >> 3;
    length -= sizes & 7;
  }
  return at;
}

/** For the decoded string from `start` to `end`, whose opening quote is at `origin`, and the cuts from `first` on. */
function cutString(start: usize, end: usize, origin: usize, first: i32): void {
  let written = origin + 1;
  for (let i = first, decoded = start; i < cuts.count && cuts.start(i) < end; i++) {
    const from = max(cuts.start(i), start);
    const cut = skipEscaped(written, <i32>(from - decoded));
    decoded = min(cuts.end(i), end);
    written = skipEscaped(cut, <i32>(decoded - from));
    const cell = cellsSize;
    if (leavesSpace(i, start, end)) store<u8>(cells.reserve(++cellsSize) + cell, SPACE);
    addEdit(cut, written, cell);
  }
}

/** The text of nested values has a line for each. Keys, numbers and JSON within a string cannot be cut. */
function cutLines(field: Field): void {
  let first = 0;
  for (let i = lineTrace.after(field.start); i < lineTrace.count && lineTrace.piece(i).start < field.end; i++) {
    const line = lineTrace.piece(i);
    while (first < cuts.count && cuts.end(first) <= line.start) first++;
    if (first == cuts.count || cuts.start(first) >= line.end) continue;
    if (line.origin >= recordAddress() && line.origin < scan.next) cutString(line.start, line.end, line.origin, first);
    else outcome = max(outcome, Trimmed.Partly);
  }
}

function isNested(field: Field): bool {
  const line = lineTrace.after(field.start);
  return line < lineTrace.count && lineTrace.piece(line).start - field.start < field.end - field.start;
}

/** Turns the cuts of a column into edits. */
export function closeCuts(field: Field, markup: Markup): void {
  isHtml = markup == Markup.Html;
  if (!field.origin) {
    if (isNested(field)) cutLines(field);
    else outcome = Trimmed.NoText;
  } else if (syntax == Syntax.Csv || syntax == Syntax.Lines) cutCell(field);
  else cutString(field.start, field.end, field.origin, 0);
  cuts.count = 0;
}

export function writeRecord(): Trimmed {
  let at = recordAddress();
  let out = trimmed.reserve(scan.next - at + cellsSize);
  for (let next = edits.start; next < edits.start + editsSize; next += EDIT_SIZE) {
    const edit = changetype<Edit>(next);
    out = append(append(out, at, edit.start - at), cells.start + edit.cell, edit.cellEnd - edit.cell);
    at = edit.end;
  }
  trimmedSize = append(out, at, scan.next - at) - trimmed.start;
  return outcome;
}

export function trimmedStart(): usize {
  return trimmed.start;
}

export function trimmedLength(): usize {
  return trimmedSize;
}
