// Columns that have one value in all records of a file, and that its bytes do not hold.

import { Cell } from '../../src/kernel/codes';
import { Region } from '../region';
import { fieldAt, fill } from './record';

// Constants lie end to end: i32 field, u32 length, the value's bytes.
const constants = new Region();
const HEADER: usize = 8;
let size: usize = 0;

export function dropConstants(): void {
  size = 0;
}

/** The host writes the value to the address returned. */
export function addConstant(field: i32, length: usize): usize {
  const at = constants.reserve(size + HEADER + length) + size;
  store<i32>(at, field);
  store<u32>(at, length, 4);
  size += HEADER + length;
  return at + HEADER;
}

export function fillConstants(): void {
  for (let at = constants.start; at < constants.start + size; at += HEADER + load<u32>(at, 4))
    fill(fieldAt(load<i32>(at)), Cell.Text, at + HEADER, at + HEADER + load<u32>(at, 4));
}
