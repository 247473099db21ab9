// The first pass: scans records, and keeps a few words about each in a block.

import { BLOCK_CAPACITY, Cell, Column, Found, Status } from '../src/kernel/codes';
import { append } from './bytes';
import { hashBytes } from './hash';
import { Region } from './region';
import { passesFilter } from './scan/filter';
import { fieldAt } from './scan/record';
import { cursor, recordStart, scanNext } from './scan/window';
import { bandKeys, keyCount, sketch } from './sketch';
import { fingerprint, makeFeatures } from './text/features';

/** Column after column, each BLOCK_CAPACITY words long. */
const words = new Region();
const COLUMN_SIZE: usize = BLOCK_CAPACITY << 2;
/** The records' ids, end to end. */
const ids = new Region();

let count = 0;
let idLength: usize = 0;
let idField = -1;

/** Starts an empty block. `field` holds the ids, or is -1. */
export function openBlock(field: i32): void {
  words.reserve((Column.FirstBand + keyCount()) * COLUMN_SIZE);
  idField = field;
  count = 0;
  idLength = 0;
}

export function blockCount(): i32 {
  return count;
}

export function blockWords(): usize {
  return words.start;
}

export function blockIds(): usize {
  return ids.start;
}

function put(column: i32, value: u32): void {
  store<u32>(words.start + column * COLUMN_SIZE + (count << 2), value);
}

function putId(): void {
  let hash: u32 = 0;
  if (idField >= 0 && fieldAt(idField).kind != Cell.Absent) {
    const field = fieldAt(idField);
    const length = field.end - field.start;
    append(ids.reserve(idLength + length) + idLength, field.start, length);
    idLength += length;
    hash = max(<u32>hashBytes(field.start, field.end), 1);
  }
  put(Column.IdEnd, idLength);
  put(Column.IdHash, hash);
}

function putSketch(): void {
  const sum = fingerprint();
  put(Column.FingerprintLow, <u32>sum);
  put(Column.FingerprintHigh, <u32>(sum >> 32));
  if (keyCount() == 0) return;
  sketch();
  const last = bandKeys.start + (keyCount() << 2);
  let out = words.start + Column.FirstBand * COLUMN_SIZE + (count << 2);
  for (let at = bandKeys.start; at < last; at += 4, out += COLUMN_SIZE) store<u32>(out, load<u32>(at));
}

/**
 * Adds the records that start before `stop`, in a window that lies `base` bytes into its split. Returns `Record` when
 * it gets there or the block is full, and otherwise what stopped it. A malformed record is added before it returns.
 */
export function fillBlock(base: usize, stop: usize): Found {
  while (cursor < stop && count < BLOCK_CAPACITY) {
    const found = scanNext();
    if (found == Found.Filler) continue;
    if (found == Found.Incomplete || found == Found.Close) return found;

    const status = found != Found.Record ? Status.Malformed : passesFilter() ? makeFeatures() : Status.Filtered;
    put(Column.Offset, base + recordStart);
    put(Column.Length, cursor - recordStart);
    put(Column.Status, status);
    putId();
    if (status == Status.Compared) putSketch();
    count++;
    if (found != Found.Record) return found;
  }
  return Found.Record;
}
