// Physical values as people expect to see them, with every digit.

import type { SchemaElement, TimeUnit } from 'hyparquet';
import { DEFAULT_PARSERS, parseFloat16 } from 'hyparquet/src/convert.js';
import type { Physical } from './pages.js';

const NANOS: Record<TimeUnit, bigint> = { MILLIS: 1_000_000n, MICROS: 1000n, NANOS: 1n };
const SECOND = 1_000_000_000n;
const DAY = 86_400n * SECOND;
const JULIAN_DAY_OF_1970 = 2_440_588n;

/** A decimal's digits. */
export function unscaled(value: Physical): bigint {
  if (!(value instanceof Uint8Array)) return BigInt(value);
  return BigInt.asIntN(8 * value.length, BigInt(`0x0${Buffer.from(value).toString('hex')}`));
}

function decimal(whole: bigint, scale: number): string {
  if (scale <= 0) return String(whole);
  const digits = String(whole < 0n ? -whole : whole).padStart(scale + 1, '0');
  return `${whole < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

export function isUnsigned({ logical_type: logical, converted_type: converted }: SchemaElement): boolean {
  return logical?.type === 'INTEGER' ? !logical.isSigned : !!converted?.startsWith('UINT');
}

/** The calendar repeats every 400 years, which reaches the days that `Date` does not. */
function date(days: number): string {
  const cycles = Math.floor(days / 146_097);
  const text = new Date((days - cycles * 146_097) * 86_400_000).toISOString();
  const year = Number(text.slice(0, 4)) + 400 * cycles;
  return `${year < 0 ? '-' : ''}${String(Math.abs(year)).padStart(4, '0')}${text.slice(4, 10)}`;
}

function time(nanos: bigint): string {
  const seconds = Number(nanos / SECOND);
  const clock = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map((part) => String(part | 0).padStart(2, '0'));
  return clock.join(':') + `.${String(nanos % SECOND).padStart(9, '0')}`.replace(/\.0+$|(000)+$/, '');
}

function timestamp(nanos: bigint): string {
  const ofDay = ((nanos % DAY) + DAY) % DAY;
  return `${date(Number((nanos - ofDay) / DAY))}T${time(ofDay)}`;
}

/** The fewest digits that give the same 32-bit number, so 1.1 and not 1.100000023841858. */
function float(value: number): string {
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return String(short);
  }
  return String(Number(value.toPrecision(9)));
}

/** Gives a value's JSON. Undefined for bytes that are text as they stand. */
export function jsonOf(element: SchemaElement): ((value: Physical) => string) | undefined {
  const { type, logical_type: logical, converted_type: converted = '' } = element;
  const is = (name: string): boolean => logical?.type === name || converted.startsWith(name);
  const unit = logical && 'unit' in logical ? logical.unit : converted.endsWith('MILLIS') ? 'MILLIS' : 'MICROS';
  const nanos = (value: Physical): bigint => BigInt(value as bigint) * NANOS[unit];

  if (is('DECIMAL')) {
    const scale = logical?.type === 'DECIMAL' ? logical.scale : (element.scale ?? 0);
    return (value) => decimal(unscaled(value), scale);
  }
  if (is('DATE')) return (value) => `"${date(Number(value))}"`;
  if (is('TIMESTAMP')) {
    const zone = logical?.type === 'TIMESTAMP' && !logical.isAdjustedToUTC ? '' : 'Z';
    return (value) => `"${timestamp(nanos(value))}${zone}"`;
  }
  if (is('TIME')) return (value) => `"${time(nanos(value))}"`;
  if (is('UUID')) return (value) => `"${DEFAULT_PARSERS.uuidFromBytes(value as Uint8Array)}"`;
  if (is('FLOAT16')) return (value) => String(parseFloat16(value as Uint8Array));
  if (isUnsigned(element)) {
    // Some writers fill the bits above a narrow integer with its top bit.
    const bits = logical?.type === 'INTEGER' ? logical.bitWidth : Number(converted.slice('UINT_'.length));
    return (value) => String(BigInt.asUintN(bits, BigInt(value as number | bigint)));
  }
  if (type === 'INT96') {
    // The Julian day lies above 64 bits of nanoseconds.
    return (value) =>
      `"${timestamp((((value as bigint) >> 64n) - JULIAN_DAY_OF_1970) * DAY + BigInt.asIntN(64, value as bigint))}"`;
  }
  if (type === 'FLOAT') return (value) => float(value as number);
  return type === 'BYTE_ARRAY' || type === 'FIXED_LEN_BYTE_ARRAY' ? undefined : String;
}
