// `--where`: a record passes if each column named holds one of the values given for it.

import { Cell } from '../../src/kernel/codes';
import { Region } from '../region';
import { fieldAt } from './record';

// Conditions lie end to end, those on one field next to each other: i32 field, u32 length, the value's bytes.
const conditions = new Region();
const HEADER: usize = 8;
let size: usize = 0;

export function dropConditions(): void {
  size = 0;
}

/** The host writes the value to the address returned. */
export function addCondition(field: i32, length: usize): usize {
  const at = conditions.reserve(size + HEADER + length) + size;
  store<i32>(at, field);
  store<u32>(at, length, 4);
  size += HEADER + length;
  return at + HEADER;
}

export function passesFilter(): bool {
  let current = -1;
  let passed = true;
  for (let at = conditions.start; at < conditions.start + size; at += HEADER + load<u32>(at, 4)) {
    if (load<i32>(at) != current) {
      if (!passed) break;
      current = load<i32>(at);
      passed = false;
    }
    const field = fieldAt(current);
    const length = field.kind == Cell.Absent ? 0 : field.end - field.start;
    if (length == load<u32>(at, 4) && memory.compare(field.start, at + HEADER, length) == 0) passed = true;
  }
  return passed;
}
