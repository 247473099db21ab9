// `--vectors`: the column that holds a record's embedding. The host parses it; the scan only sees whether it is there.

import { Cell } from '../../src/kernel/codes';
import { fieldAt } from './record';

/** -1 without that option. */
export let vectorField = -1;
/** Whether a record with a vector is compared even if it has no words. */
export let vectorSuffices = false;

export function configureVectors(field: i32, suffices: bool): void {
  vectorField = field;
  vectorSuffices = suffices;
}

/** White space, `+,-./0`, a bracket, or the `e` of an exponent. */
function isOfZeros(byte: u32): bool {
  return byte <= 0x20 || byte - 0x2b < 6 || byte == 0x5b || byte == 0x5d || (byte | 0x20) == 0x65;
}

/** Zeros alone have no direction, and stand for a missing vector in many a file. */
export function hasVector(): bool {
  const field = fieldAt(vectorField);
  if (field.kind == Cell.Absent) return false;
  for (let at = field.start; at < field.end; at++) if (!isOfZeros(load<u8>(at))) return true;
  return false;
}
