// What each of the three passes does with the record that was scanned last.

import { Cell, Part, PassageWord, Repeat, Trimmed } from '../../src/kernel/codes';
import { Region } from '../region';
import { fieldAt } from '../scan/record';
import { findScope } from '../scan/scope';
import { addColumn, firstPart, textColumnCount, textField, textMarkup } from '../text/features';
import { clearUnits, unitCount } from '../text/units';
import { countCodePoints, locate, located } from './locate';
import { addCuts, closeCuts, openCuts, writeRecord } from './rewrite';
import { findMinimizers, firstRunOf, hashGrams, hashRuns, minimizerKey, runKey, runLength } from './runs';
import { addKey, repeated, rule, sharesKey, startRecord, UNSEEN } from './tally';

let tokens = 0;

/** How many tokens the record has. */
export function tokensRead(): i32 {
  return tokens;
}

/** Returns how many runs the column has. */
function readColumn(column: i32): i32 {
  if (column == 0) findScope();
  clearUnits(false);
  addColumn(column, firstPart);
  tokens = (column == 0 ? 0 : tokens) + unitCount;
  return hashGrams();
}

/** The first pass. Like the second, it returns whether an earlier record of the batch has one of the keys. */
export function tallyMinimizers(record: u32): bool {
  startRecord();
  for (let column = 0; column < textColumnCount; column++) {
    const stretches = findMinimizers(readColumn(column));
    for (let i = 0; i < stretches; i++) addKey(minimizerKey(i), record);
  }
  return sharesKey;
}

/** The second pass: a run can repeat only if its minimizer does. */
export function tallyRuns(record: u32): bool {
  startRecord();
  for (let column = 0; column < textColumnCount; column++) {
    const runs = readColumn(column);
    const stretches = findMinimizers(runs);
    if (runs > 0) hashRuns(runs);
    for (let i = 0; i < stretches; i++) {
      if (!repeated.find(minimizerKey(i)).mark) continue;
      for (let run = firstRunOf(i); run < firstRunOf(i + 1); run++) addKey(runKey(run), record);
    }
  }
  return sharesKey;
}

/** The `PassageWord`s of each passage of the record. */
const passages = new Region();
let passageCount = 0;
let tokensCovered = 0;
/** How far the column's code points have been counted, and how many there were. */
let countedTo: usize = 0;
let codePoints = 0;

export function foundPassages(): usize {
  return passages.start;
}

function put(word: PassageWord, value: u32): void {
  store<u32>(passages.start + ((passageCount * PassageWord.Count + word) << 2), value);
}

function codePointsTo(at: usize): i32 {
  // Two passages may share a character that stands for several tokens, as ½ does.
  codePoints += at < countedTo ? -countCodePoints(at, countedTo) : countCodePoints(countedTo, at);
  countedTo = at;
  return codePoints;
}

function addPassage(record: u32, column: i32, first: i32, end: i32, trims: bool): void {
  const field = fieldAt(textField(column));
  locate(field, textMarkup(column), first, end);
  const from = located.start(0);
  const to = located.end(located.count - 1);
  const key = runKey(first);
  passages.reserve(((passageCount + 1) * PassageWord.Count) << 2);
  put(PassageWord.Record, record);
  put(PassageWord.TextColumn, column);
  put(PassageWord.Start, codePointsTo(from));
  put(PassageWord.End, codePointsTo(to));
  put(PassageWord.ByteStart, from - field.start);
  put(PassageWord.ByteEnd, to - field.start);
  put(PassageWord.Tokens, end - first);
  put(PassageWord.Source, repeated.find(key).value);
  put(PassageWord.KeyLow, <u32>key);
  put(PassageWord.KeyHigh, <u32>(key >> 32));
  passageCount++;
  tokensCovered += end - first;
  if (trims) addCuts(located);
}

/** `place` counts the tokens before the run, through all columns. */
function isRepeated(key: u64, record: u32, place: u32): bool {
  const slot = repeated.find(key);
  if (!slot.mark) return false;
  if (rule != Repeat.Earlier || slot.value < record) return true;
  // In the record where it first occurs, the mark tells where.
  if (slot.mark == UNSEEN) slot.mark = UNSEEN + 1 + place;
  return slot.mark - UNSEEN - 1 + runLength <= place;
}

/** The third pass, which needs tracing. Returns how many passages the record has. */
export function findPassages(record: u32, trims: bool): i32 {
  passageCount = tokensCovered = 0;
  openCuts();
  for (let column = 0; column < textColumnCount; column++) {
    const runs = readColumn(column);
    if (runs == 0) continue;
    hashRuns(runs);
    const field = fieldAt(textField(column));
    countedTo = field.start;
    codePoints = 0;
    let first = 0;
    let end = -1;
    for (let run = 0; run < runs; run++) {
      if (!isRepeated(runKey(run), record, tokens - unitCount + run)) continue;
      if (run > end) {
        if (end > 0) addPassage(record, column, first, end, trims);
        first = run;
      }
      end = run + runLength;
    }
    if (end < 0) continue;
    addPassage(record, column, first, end, trims);
    if (trims) closeCuts(field, textMarkup(column));
  }
  return passageCount;
}

/** Code that `--code` leaves out of the search is words all the same, and so is prose. */
function hasOtherPart(): bool {
  if (firstPart == Part.Both) return false;
  clearUnits(false);
  for (let column = 0; column < textColumnCount; column++)
    if (fieldAt(textField(column)).kind == Cell.Text) addColumn(column, Part.Both - firstPart);
  return unitCount > 0;
}

/** Writes the record without the passages that were found last, unless they are all its words. */
export function trimRecord(): Trimmed {
  return tokensCovered == tokens && !hasOtherPart() ? Trimmed.Emptied : writeRecord();
}
