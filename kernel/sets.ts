// The second pass: makes the sets and the band keys of records that the first pass found.

import { Found } from '../src/kernel/codes';
import { Region } from './region';
import { isScoped, scopeNumber } from './scan/scope';
import { scanNext, seek } from './scan/window';
import { bandKeys, keyCount, sketch } from './sketch';
import { makeFeatures, partCount, partEnd, partStart } from './text/features';
import { addSet, clearVocabulary, noteShareAdded } from './vocabulary';

/** u32s: where each set ends among the members, after a first 0. Then all records' keys, and then their checks. */
const loaded = new Region();
/** An f64 for each record. */
const scopes = new Region();
let count = 0;

/** Starts on so many records. */
export function openSets(records: i32, withCounts: bool): void {
  const size = (1 + records * (partCount + 2 * keyCount())) << 2;
  memory.fill(loaded.reserve(size), 0, size);
  count = records;
  clearVocabulary(withCounts);
}

/** Adds the record at an offset of the window. Returns false if there is none. */
export function addRecord(record: i32, offset: usize): bool {
  seek(offset);
  if (scanNext() != Found.Record) return false;
  makeFeatures();
  noteShareAdded(<f64>record / count);
  if (isScoped()) store<f64>(scopes.reserve(count << 3) + (record << 3), scopeNumber());
  for (let part = 0; part < partCount; part++)
    store<u32>(loaded.start + ((1 + record * partCount + part) << 2), addSet(part));
  if (keyCount() == 0 || partStart(0) == partEnd(partCount - 1)) return true;
  sketch(true);
  const size: usize = keyCount() << 2;
  const keys = loaded.start + ((1 + count * partCount) << 2) + record * size;
  memory.copy(keys, bandKeys.start, size);
  memory.copy(keys + count * size, bandKeys.start + size, size);
  return true;
}

export function loadedSets(): usize {
  return loaded.start;
}

export function loadedScopes(): usize {
  return scopes.start;
}
