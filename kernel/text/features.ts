// The features of the record that was scanned last: a 64-bit hash for each shingle, repeats included.

import { Cell, Markup, Part, Status } from '../../src/kernel/codes';
import { GOLDEN, mix } from '../hash';
import { Region } from '../region';
import { fieldAt } from '../scan/record';
import { addList, addText, clearUnits, tokenCount, unitCount, units } from './units';

/** A u64 for each feature. */
export const features = new Region();
export let featureCount = 0;
/** The sum of the features: equal for records with the same features, each as often. */
export let fingerprint: u64 = 0;

/** For each text column: i32 field, i32 Markup. */
const textColumns = new Region();
let textColumnCount = 0;

let shingle = 1;
/** GOLDEN to the power of `shingle`: what the unit that leaves a shingle has been multiplied by. */
let leavingWeight: u64 = GOLDEN;
let minTokens = 0;
let part = Part.Both;

export function configureFeatures(newShingle: i32, newMinTokens: i32, newPart: Part): void {
  shingle = newShingle;
  leavingWeight = GOLDEN ** <u64>shingle;
  minTokens = newMinTokens;
  part = newPart;
}

export function dropTextColumns(): void {
  textColumnCount = 0;
}

export function addTextColumn(field: i32, markup: Markup): void {
  const at = textColumns.reserve((textColumnCount + 1) << 3) + (textColumnCount << 3);
  store<i32>(at, field);
  store<i32>(at, markup, 4);
  textColumnCount++;
}

/** A rolling polynomial over the units' hashes, so that a shingle of any length costs the same. */
function makeShingles(): void {
  const width = min(shingle, unitCount);
  const weight = leavingWeight;
  const last = units.start + (unitCount << 3);
  featureCount = unitCount - width + 1;
  let out = features.reserve(featureCount << 3);
  let entering = units.start;
  let run: u64 = 0;
  for (let i = 0; i < width; i++, entering += 8) run = run * GOLDEN + load<u64>(entering);

  let sum: u64 = 0;
  for (let leaving = units.start; ; leaving += 8, entering += 8, out += 8) {
    const feature = mix(run);
    store<u64>(out, feature);
    sum += feature;
    if (entering == last) break;
    run = run * GOLDEN + (load<u64>(entering) - load<u64>(leaving) * weight);
  }
  fingerprint = sum;
}

export function makeFeatures(): Status {
  clearUnits();
  featureCount = 0;
  for (let i = 0; i < textColumnCount; i++) {
    const column = textColumns.start + (i << 3);
    const field = fieldAt(load<i32>(column));
    if (field.kind == Cell.Text) addText(field.start, field.end, load<i32>(column, 4), part);
    else if (field.kind == Cell.List) addList(field.start, field.end);
  }
  if (tokenCount > 0 && tokenCount < minTokens) return Status.TooShort;
  if (unitCount == 0) return Status.Empty;
  makeShingles();
  return Status.Compared;
}
