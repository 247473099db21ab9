// The first pass: scans records, and keeps a few words about each in a block.

import { BATCH_RECORD_BITS, BLOCK_CAPACITY, Cell, Column, Found, NO_ID, Place, Status } from '../src/kernel/codes';
import { append } from './bytes';
import { hashBytes } from './hash';
import { addOccurrences, openOccurrences } from './join/singletons';
import { clearHits, hasRoomForHits, isLookingUp, lookUp } from './lookup/hits';
import { Region } from './region';
import { passesFilter } from './scan/filter';
import { fieldAt } from './scan/record';
import { cursor, recordStart, scanNext } from './scan/window';
import { bandKeys, keyCount, sketch } from './sketch';
import { estimateFeatureCount, featureCount, fingerprint, findStatus, makeFeatures } from './text/features';

const COLUMN_SIZE: usize = BLOCK_CAPACITY << 2;
const IDS: usize = Place.Ids * COLUMN_SIZE;

/** Both hold column after column, each BLOCK_CAPACITY words long. The ids follow the places, end to end. */
const places = new Region();
const hashes = new Region();
const STATUSES = memory.data(BLOCK_CAPACITY);

let count = 0;
let idLength: usize = 0;
let idField = -1;
let statusOnly = false;
let keepsOccurrences = false;
let keepsChecks = false;

/** A block that keeps the occurrences of its features is a batch of the singleton filter. */
export function configureBlocks(withOccurrences: bool, withChecks: bool): void {
  keepsOccurrences = withOccurrences;
  keepsChecks = withChecks;
}

/** The columns of band keys, and of their checks if those are kept. */
function sketchColumns(): i32 {
  return keepsChecks ? 2 * keyCount() : keyCount();
}

export function blockHasOccurrences(): bool {
  return keepsOccurrences && !statusOnly;
}

/** Starts an empty block. `field` holds the ids, or is -1. A scan for status finds no fingerprints or band keys. */
export function openBlock(field: i32, forStatus: bool): void {
  statusOnly = forStatus;
  places.reserve(IDS);
  hashes.reserve((Column.FirstBand + sketchColumns()) * COLUMN_SIZE);
  idField = field;
  count = 0;
  idLength = 0;
  clearHits();
  openOccurrences();
}

/** Closes the gaps between the columns, up to an even length for hashes, and returns the size of the places with their ids. */
export function closeBlock(): usize {
  const size: usize = count << 2;
  for (let i = 1; i < Column.FirstBand + sketchColumns(); i++)
    memory.copy(hashes.start + i * ((size + 7) & ~7), hashes.start + i * COLUMN_SIZE, size);
  for (let i = 1; i < Place.Ids; i++) memory.copy(places.start + i * size, places.start + i * COLUMN_SIZE, size);
  memory.copy(places.start + Place.Ids * size, places.start + IDS, idLength);
  return Place.Ids * size + idLength;
}

export function blockCount(): i32 {
  return count;
}

export function isBlockFull(): bool {
  return count == (keepsOccurrences ? 1 << BATCH_RECORD_BITS : BLOCK_CAPACITY) || !hasRoomForHits();
}

export function blockPlaces(): usize {
  return places.start;
}

export function blockHashes(): usize {
  return hashes.start;
}

export function blockStatuses(): usize {
  return STATUSES;
}

function put(table: Region, column: i32, value: u32): void {
  store<u32>(table.start + column * COLUMN_SIZE + (count << 2), value);
}

function putId(): void {
  if (idField < 0 || fieldAt(idField).kind == Cell.Absent) {
    put(places, Place.IdEnd, idLength | NO_ID);
    put(hashes, Column.IdHash, 0);
    return;
  }
  const field = fieldAt(idField);
  const length = field.end - field.start;
  append(places.reserve(IDS + idLength + length) + IDS + idLength, field.start, length);
  idLength += length;
  put(places, Place.IdEnd, idLength);
  put(hashes, Column.IdHash, max(<u32>hashBytes(field.start, field.end), 1));
}

function putSketch(): void {
  const sum = fingerprint();
  put(hashes, Column.FingerprintLow, <u32>sum);
  put(hashes, Column.FingerprintHigh, <u32>(sum >> 32));
  if (keyCount() == 0) return;
  sketch(keepsChecks);
  const last = bandKeys.start + (sketchColumns() << 2);
  let out = hashes.start + Column.FirstBand * COLUMN_SIZE + (count << 2);
  for (let at = bandKeys.start; at < last; at += 4, out += COLUMN_SIZE) store<u32>(out, load<u32>(at));
}

/**
 * Adds the records that start before `stop`, in a window that lies `base` bytes into its split. Returns `Record` when
 * it gets there or the block is full, and otherwise what stopped it. A malformed record is added before it returns.
 */
export function fillBlock(base: usize, stop: usize): Found {
  while (cursor < stop && !isBlockFull()) {
    const found = scanNext();
    if (found == Found.Filler) continue;
    if (found == Found.Incomplete || found == Found.Close) return found;

    const status =
      found != Found.Record
        ? Status.Malformed
        : !passesFilter()
          ? Status.Filtered
          : statusOnly
            ? findStatus()
            : makeFeatures();
    store<u8>(STATUSES + count, status);
    put(places, Place.Offset, base + recordStart);
    put(places, Place.Length, cursor - recordStart);
    put(places, Place.FeatureCount, statusOnly ? estimateFeatureCount(cursor - recordStart) : featureCount());
    putId();
    if (status == Status.Compared && isLookingUp) lookUp(count);
    else if (status == Status.Compared && !statusOnly) putSketch();
    if (blockHasOccurrences()) addOccurrences(status == Status.Compared);
    count++;
    if (found != Found.Record) return found;
  }
  return Found.Record;
}
