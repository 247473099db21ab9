// The features of the record that was scanned last: a 64-bit hash for each shingle, repeats included.
// A record has one part, or with `--code separate` two: its prose, then its code.

import { Cell, Limit, Markup, MAX_FEATURES, Note, Part, Status } from '../../src/kernel/codes';
import { find, SPACE } from '../bytes';
import { GOLDEN, hashBytes, mix } from '../hash';
import { exceed, note } from '../host';
import { Region } from '../region';
import { fieldAt } from '../scan/record';
import { findScope, scope } from '../scan/scope';
import { hasVector, vectorField, vectorSuffices } from '../scan/vector';
import { ignoresLinks, ignoresMentions } from './links';
import { cleanLength, cleanText, readsMarkdown } from './markup';
import { addShingles, makeShortShingle, mostShingles } from './shingles';
import { hasStopwords } from './stopwords';
import { keepsSymbols } from './tokens';
import { addList, addText, byCharacter, clearUnits, tokenCount, unitCount, units } from './units';

/** A u64 for each feature. The second part starts `split` bytes in. */
const features = new Region();
let split: usize = 0;
let length: usize = 0;
let isShort = false;

/** For each text column: i32 field, u16 Markup, and as u16 how often its words count. */
const textColumns = new Region();
export let textColumnCount = 0;

export let partCount = 1;
/** How many tokens the record has, before any is dropped. */
let tokens = 0;
export let firstPart = Part.Both;
let minTokens = 0;
let bucketCount: u64 = 0;
let copiesAreVerbatim = false;

/** `buckets` is the size of the hashing trick, or 0. */
export function configureFeatures(part: Part, separate: bool, newMinTokens: i32, buckets: u32): void {
  firstPart = part;
  partCount = separate ? 2 : 1;
  minTokens = newMinTokens;
  bucketCount = buckets;
}

/** An embedding depends on more than the features, such as the order of words and the punctuation. */
export function configureCopies(areVerbatim: bool): void {
  copiesAreVerbatim = areVerbatim;
}

export function dropTextColumns(): void {
  textColumnCount = 0;
}

export function addTextColumn(field: i32, markup: Markup, repeats: i32): void {
  const at = textColumns.reserve((textColumnCount + 1) << 3) + (textColumnCount << 3);
  store<i32>(at, field);
  store<u16>(at, markup, 4);
  store<u16>(at, repeats, 6);
  textColumnCount++;
}

export function textField(column: i32): i32 {
  return load<i32>(textColumns.start + (column << 3));
}

export function textMarkup(column: i32): Markup {
  return load<u16>(textColumns.start + (column << 3), 4);
}

export function partStart(part: i32): usize {
  return features.start + (part == 0 ? 0 : split);
}

export function partEnd(part: i32): usize {
  return features.start + (part == 0 ? split : length);
}

export function featureCount(): u32 {
  return length >> 3;
}

export function recordTokenCount(): i32 {
  return tokens;
}

/** Whether a part has fewer units than a shingle. */
export function hasShortPart(): bool {
  return isShort;
}

/** Estimates the feature count of a record of this size, in a scan for status. */
export function estimateFeatureCount(bytes: i32): u32 {
  return <u32>min(mostShingles(byCharacter ? bytes : bytes >> (keepsSymbols ? 1 : 2)), <u64>MAX_FEATURES);
}

function hashField(index: i32): u64 {
  const field = fieldAt(index);
  return field.kind == Cell.Absent ? 0 : hashBytes(field.start, field.end);
}

function verbatimHash(): u64 {
  let hash = vectorField < 0 ? 0 : hashField(vectorField);
  for (let i = 0; i < textColumnCount; i++) hash = mix(hash + GOLDEN) ^ hashField(textField(i));
  return hash;
}

/** Equal for records of one scope with the same features, each as often. Their plain sum would be blind to the order of words. */
export function fingerprint(): u64 {
  const last = features.start + length;
  v128.store(last, i64x2.splat(0));
  v128.store(last, i64x2.splat(0), 16);
  let sums = i64x2.splat(0);
  for (let at = features.start; at < last; at += 32) {
    const low = i32x4.shuffle(v128.load(at), v128.load(at, 16), 0, 2, 4, 6);
    const high = i32x4.shuffle(v128.load(at), v128.load(at, 16), 1, 3, 5, 7);
    sums = i64x2.add(sums, i64x2.add(i64x2.extmul_low_i32x4_u(low, high), i64x2.extmul_high_i32x4_u(low, high)));
  }
  const sum = i64x2.extract_lane(sums, 0) + i64x2.extract_lane(sums, 1) + length + scope;
  return mix(copiesAreVerbatim ? mix(sum) ^ verbatimHash() : sum);
}

/** Adds the units of one text column. */
export function addColumn(column: i32, part: Part, isCode: bool = false): void {
  const field = fieldAt(textField(column));
  if (field.kind == Cell.Text) {
    const text = cleanText(field.start, field.end, textMarkup(column), part);
    addText(text, cleanLength);
  } else if (field.kind == Cell.List && !isCode) addList(field.start, field.end);
}

/** Returns how many tokens the part has, before any is dropped. */
function addPart(part: Part, isCode: bool): i32 {
  clearUnits(isCode);
  let repeated = 0;
  for (let i = 0; i < textColumnCount; i++) {
    addColumn(i, part, isCode);
    const once = tokenCount;
    for (let repeats = load<u16>(textColumns.start + (i << 3), 6); repeats > 1; repeats--) addColumn(i, part, isCode);
    repeated += tokenCount - once;
  }

  if (mostShingles(unitCount) + (length >> 3) > <u64>MAX_FEATURES) exceed(Limit.Features);
  const first = features.reserve(length + ((<usize>mostShingles(unitCount)) << 3)) + length;
  const last = addShingles(units.start, units.start + (unitCount << 3), first);
  length += last - first;
  if (makeShortShingle(unitCount)) isShort = true;
  if (bucketCount)
    for (let at = first; at < last; at += 8) store<u64>(at, mix((mix(load<u64>(at)) % bucketCount) + GOLDEN));
  // A word of code is another feature than the same word of prose.
  if (isCode) for (let at = first; at < last; at += 8) store<u64>(at, mix(load<u64>(at) + GOLDEN));
  return tokenCount - repeated;
}

export function makeFeatures(): Status {
  findScope();
  length = 0;
  isShort = false;
  tokens = addPart(firstPart, false);
  split = length;
  if (partCount == 2) tokens += addPart(Part.Code, true);
  if (tokens > 0 && tokens < minTokens) {
    split = length = 0;
    return Status.TooShort;
  }
  if (vectorField >= 0 && !hasVector()) return Status.NoVector;
  return length == 0 && !vectorSuffices ? Status.Empty : Status.Compared;
}

/** Replaces the features of a record of one part by its units, which is what a shingle of 1 would have made them. */
export function takeUnitsAsFeatures(): void {
  if (length == 0) return;
  split = length = unitCount << 3;
  memory.copy(features.reserve(length), units.start, length);
}

/** How much of a text a scan for status looks at. */
const STATUS_PREFIX: usize = 96;

/** The status that `makeFeatures` gives, mostly from the start of the first text alone. The features are not whole. */
export function findStatus(): Status {
  const field = fieldAt(load<i32>(textColumns.start));
  // What follows can undo a token only as the rest of a stop phrase, a link, a mention or Markdown's code.
  if (
    textColumnCount > 0 &&
    field.kind == Cell.Text &&
    field.end - field.start > 2 * STATUS_PREFIX &&
    !hasStopwords() &&
    !readsMarkdown &&
    !ignoresLinks &&
    !ignoresMentions
  ) {
    const end = field.end;
    field.end = find(field.start + STATUS_PREFIX, end, SPACE);
    const status = makeFeatures();
    field.end = end;
    if (status == Status.Compared) return status;
  }
  return makeFeatures();
}

/** The address of one text column without its markup, and without what is not compared. */
export function cleanColumn(index: i32): usize {
  const field = fieldAt(textField(index));
  return cleanText(field.start, field.kind == Cell.Text ? field.end : field.start, textMarkup(index), firstPart);
}

/** Tells the host each text column without its markup, with marks around its code. */
export function noteTexts(): void {
  for (let i = 0; i < textColumnCount; i++) {
    const field = fieldAt(textField(i));
    if (field.kind == Cell.List) note(Note.Text, field.start, field.end);
    if (field.kind != Cell.Text) continue;
    const text = cleanText(field.start, field.end, textMarkup(i), Part.Marked);
    note(Note.Text, text, text + cleanLength);
  }
}
