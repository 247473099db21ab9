// `--within`: a record's scope is the hash of its values in some columns. Only records of one scope can match.

import { Cell } from '../../src/kernel/codes';
import { GOLDEN, hashBytes, mix } from '../hash';
import { Region } from '../region';
import { fieldAt } from './record';

/** An i32 for each. */
const scopeFields = new Region();
let count = 0;

/** That of the features made last, and 0 without such columns. */
export let scope: u64 = 0;

export function dropScopeFields(): void {
  count = 0;
  scope = 0;
}

export function addScopeField(field: i32): void {
  store<i32>(scopeFields.reserve((count + 1) << 2) + (count << 2), field);
  count++;
}

export function isScoped(): bool {
  return count > 0;
}

/** No value is the same as an empty one, as it is for `--where`. */
export function findScope(): void {
  scope = 0;
  for (let i = 0; i < count; i++) {
    const field = fieldAt(load<i32>(scopeFields.start + (i << 2)));
    scope = mix(scope + GOLDEN) ^ hashBytes(field.start, field.kind == Cell.Absent ? field.start : field.end);
  }
}

/** As many bits of the scope as a number of JavaScript holds. */
export function scopeNumber(): f64 {
  return <f64>(scope >> 11);
}
