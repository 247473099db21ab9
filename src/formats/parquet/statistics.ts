// The least and greatest value of a column chunk, in the order of its type (ColumnOrder in parquet.thrift).
// Readers skip row groups by these, so a bound in another order would hide rows.

import type { ColumnMetaData, SchemaElement } from 'hyparquet';
import { parseFloat16 } from 'hyparquet/src/convert.js';
import type { Physical } from './pages.js';
import { isUnsigned, unscaled } from './values.js';

/** A longer string is cut, and rounded outwards. */
export const MAX_BOUND_SIZE = 4096;

type Key = number | bigint | Uint8Array;

const ORDERED_BYTES = [undefined, 'STRING', 'UTF8', 'ENUM', 'JSON', 'BSON', 'UUID'];

/** Gives what a value is sorted by. Undefined for a type that has no order, or none that is known here. */
function sortKeyOf(element: SchemaElement): ((value: Physical) => Key) | undefined {
  const { type, logical_type: logical, converted_type: converted, type_length: length = 0 } = element;
  const annotation = logical ? (logical.type ?? 'unknown') : converted;
  if (type === 'INT96') return undefined;
  if (annotation === 'DECIMAL') return unscaled;
  if (annotation === 'FLOAT16') return (value) => parseFloat16(value as Uint8Array)!;
  if (type === 'BYTE_ARRAY' || type === 'FIXED_LEN_BYTE_ARRAY')
    return ORDERED_BYTES.includes(annotation) && length <= MAX_BOUND_SIZE ? (value) => value as Key : undefined;
  if (type === 'INT64')
    return isUnsigned(element) ? (value) => BigInt.asUintN(64, value as bigint) : (value) => value as bigint;
  return isUnsigned(element) ? (value) => Number(value) >>> 0 : Number;
}

/** Most texts differ within a few bytes, so a call of `Buffer.compare` would cost more than this. */
function sortsBefore(a: Uint8Array, b: Uint8Array): boolean {
  for (let i = 0; i < a.length && i < b.length; i++) if (a[i] !== b[i]) return a[i] < b[i];
  return a.length < b.length;
}

const isBelow = (a: Key, b: Key): boolean =>
  typeof a === 'object' ? sortsBefore(a, b as Uint8Array) : a < (b as number | bigint);

/** A bound of zero must take in both zeros. */
function zeroOf({ type, logical_type: logical }: SchemaElement, negative: boolean): Physical | undefined {
  if (logical?.type === 'FLOAT16') return Uint8Array.of(0, negative ? 0x80 : 0);
  if (type === 'FLOAT' || type === 'DOUBLE') return negative ? -0 : 0;
  return undefined;
}

/** The bounds are physical values, and leave out NaN. */
export function statisticsOf(
  element: SchemaElement,
  values: readonly (Physical | null)[],
  bounded: boolean,
): ColumnMetaData['statistics'] {
  const keyOf = bounded ? sortKeyOf(element) : undefined;
  let nulls = 0;
  let min: { key: Key; value: Physical } | undefined;
  let max: typeof min;
  for (const value of values) {
    if (value === null) nulls++;
    if (value === null || !keyOf) continue;
    const key = keyOf(value);
    if (Number.isNaN(key)) continue;
    if (!min || isBelow(key, min.key)) min = { key, value };
    if (!max || isBelow(max.key, key)) max = { key, value };
  }
  const boundOf = (bound: typeof min, isMin: boolean): Physical | undefined => {
    const value = (bound?.key === 0 ? zeroOf(element, isMin) : undefined) ?? bound?.value;
    // A view would hold its whole page in memory until the footer is written.
    return value instanceof Uint8Array ? new Uint8Array(value) : value;
  };
  return { null_count: BigInt(nulls), min_value: boundOf(min, true), max_value: boundOf(max, false) };
}
