// Values of a fixed width as JSON. Each is spelt as the same value is in Parquet.

import type { DataType, Field } from '@uwdata/flechette';
import { DateUnit, Precision, Type } from '@uwdata/flechette/src/constants.js';
import type { SchemaElement } from 'hyparquet';
import { jsonOf } from '../parquet/values.js';

type Spell = (bytes: Buffer) => string;

/** In a second, a millisecond, a microsecond and a nanosecond. */
const NANOS = [1_000_000_000n, 1_000_000n, 1000n, 1n];
const MILLISECONDS_A_DAY = 86_400_000;

export const extensionOf = (field: Field): string | undefined => field.metadata?.get('ARROW:extension:name');

const signed = (bytes: Buffer): bigint =>
  bytes.length === 8 ? bytes.readBigInt64LE() : BigInt(bytes.readIntLE(0, bytes.length));

const unsigned = (bytes: Buffer): bigint => BigInt.asUintN(8 * bytes.length, signed(bytes));

function asParquet(
  element: Omit<SchemaElement, 'name'>,
  physical: (bytes: Buffer) => bigint | number | Uint8Array,
): Spell {
  const spell = jsonOf({ name: '', ...element })!;
  return (bytes) => spell(physical(bytes));
}

/** Undefined for bytes that stand for no number. */
export function spellingOf(type: DataType, extension: string | undefined): Spell | undefined {
  switch (type.typeId) {
    case Type.Int:
      return (bytes) => String((type.signed ? signed : unsigned)(bytes));
    case Type.Duration:
      return (bytes) => String(signed(bytes));
    case Type.Float:
      if (type.precision === Precision.HALF) return asParquet({ logical_type: { type: 'FLOAT16' } }, (bytes) => bytes);
      if (type.precision === Precision.SINGLE) return asParquet({ type: 'FLOAT' }, (bytes) => bytes.readFloatLE());
      return (bytes) => String(bytes.readDoubleLE());
    case Type.Decimal: {
      const { precision, scale } = type;
      if (Math.abs(scale) > 1000) throw new Error('a decimal has an impossible scale');
      const spell = asParquet({ logical_type: { type: 'DECIMAL', precision, scale } }, (bytes) =>
        Buffer.from(bytes).reverse(),
      );
      return scale < 0 ? (bytes) => String(BigInt(spell(bytes)) * 10n ** BigInt(-scale)) : spell;
    }
    case Type.Date: {
      const perDay = type.unit === DateUnit.DAY ? 1 : MILLISECONDS_A_DAY;
      return asParquet({ logical_type: { type: 'DATE' } }, (bytes) => Math.floor(Number(signed(bytes)) / perDay));
    }
    case Type.Time:
    case Type.Timestamp: {
      const isAdjustedToUTC = 'timezone' in type && !!type.timezone;
      const kind = type.typeId === Type.Time ? 'TIME' : 'TIMESTAMP';
      const nanos = NANOS[type.unit];
      return asParquet(
        { logical_type: { type: kind, unit: 'NANOS', isAdjustedToUTC } },
        (bytes) => signed(bytes) * nanos,
      );
    }
    case Type.Interval:
      // Months, or days and milliseconds, or months, days and nanoseconds.
      return (bytes) => {
        const parts = [bytes.subarray(0, 4), bytes.subarray(4, 8), bytes.subarray(8)];
        return `[${parts.flatMap((part) => (part.length > 0 ? signed(part) : [])).join()}]`;
      };
    default:
      return extension === 'arrow.uuid' ? asParquet({ logical_type: { type: 'UUID' } }, (bytes) => bytes) : undefined;
  }
}
