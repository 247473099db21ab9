// The record that was scanned last: where it ends, and the decoded values of the columns that are wanted.

import { Cell, Found } from '../../src/kernel/codes';
import { CR, equalIgnoringCase, findEither, LF, OPEN_BRACE, peek } from '../bytes';
import { noteField } from '../host';
import { Region } from '../region';

@unmanaged
class Scan {
  /** Whether the bytes on hand reach the end of the file. */
  atEnd: bool = false;
  /** Whether to tell the host of every field. */
  surveying: bool = false;
  /** Where the next record starts. */
  next: usize = 0;
  /** Where a malformed record goes wrong. */
  faultAt: usize = 0;
}

export const scan = new Scan();

/** Field values without their escapes, which never makes them longer. */
export const values = new Region();

@unmanaged
export class Field {
  kind: Cell;
  start: usize;
  end: usize;
  /** Where a cell is written, or a string's opening quote. 0 for any other value. Only a cell has the end. */
  origin: usize;
  originEnd: usize;
  name: usize;
  nameLength: usize;
  /** Whether the value came under the name's own letter case, which wins over any other. */
  exact: bool;
  /** Whether the record has the name at all, if only for a null. */
  named: bool;
}

const FIELD_SIZE: usize = 32;
const fields = new Region();
let fieldCount = 0;

export function fieldAt(index: i32): Field {
  return changetype<Field>(fields.start + index * FIELD_SIZE);
}

export function dropFields(): void {
  while (fieldCount > 0) heap.free(fieldAt(--fieldCount).name);
}

/** Wants one more column. The host writes its name to the address returned. */
export function addField(nameLength: usize): usize {
  fields.reserve((fieldCount + 1) * FIELD_SIZE);
  const field = fieldAt(fieldCount++);
  field.nameLength = nameLength;
  field.name = heap.alloc(nameLength);
  return field.name;
}

export function isFieldNamed(index: i32): bool {
  return fieldAt(index).named;
}

export function clearFields(): void {
  for (let i = 0; i < fieldCount; i++) {
    fieldAt(i).kind = Cell.Absent;
    fieldAt(i).exact = false;
    fieldAt(i).named = false;
  }
}

export function fill(
  field: Field,
  kind: Cell,
  start: usize,
  end: usize,
  origin: usize = 0,
  originEnd: usize = 0,
): void {
  field.origin = origin;
  field.originEnd = originEnd;
  field.kind = kind;
  field.start = start;
  field.end = end;
}

/** Whether the field holds a list or an object as written. A string may look like one, but lies among the `values`. */
export function holdsJson(field: Field): bool {
  if (field.kind != Cell.Text) return field.kind == Cell.List;
  return field.start - values.start > values.capacity && load<u8>(field.start) == OPEN_BRACE;
}

/** Offers a named value to the wanted columns, and returns whether one took it. */
export function offer(name: usize, nameEnd: usize, kind: Cell, start: usize, end: usize, origin: usize = 0): bool {
  if (scan.surveying) noteField(name, nameEnd, start, end);
  const length = nameEnd - name;
  let taken = false;
  for (let i = 0; i < fieldCount; i++) {
    const field = fieldAt(i);
    if (field.nameLength != length || !equalIgnoringCase(field.name, name, length)) continue;
    const exact = memory.compare(field.name, name, length) == 0;
    if (field.exact && !exact) continue;
    field.exact = exact;
    field.named = true;
    fill(field, kind, start, end, origin);
    taken = true;
  }
  return taken;
}

/** Ends the record at the line break at `at`, or at the end of the file. */
export function endLine(at: usize, end: usize, found: Found): Found {
  const carriageReturn = peek(at, end) == CR;
  if (!scan.atEnd && at + usize(carriageReturn) >= end) return Found.Incomplete;
  scan.next = min(at + (carriageReturn && peek(at + 1, end) == LF ? 2 : 1), end);
  return found;
}

/** Gives up on a record, to go on after the line of the fault. */
export function failLine(at: usize, end: usize, fault: Found): Found {
  scan.faultAt = at;
  return endLine(findEither(at, end, LF, CR), end, fault);
}
