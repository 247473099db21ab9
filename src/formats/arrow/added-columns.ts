// Adds columns to a file of kept rows: to each batch, and to the schema.

import { Precision, Type } from '@uwdata/flechette/src/constants.js';
import type { Builder } from '@uwdata/flechette/src/encode/builder.js';
import type { AddedColumn } from '../format.js';
import { valueAt } from '../widening.js';
import { integers, type Body } from './take.js';
import type { Range } from './vectors.js';

const BITS = { int32: 32, int64: 64 };
const TYPES = { string: Type.Utf8, int32: Type.Int, int64: Type.Int, float64: Type.Float };

/** `rows` count from the record `base`. */
export function addColumn(column: AddedColumn, base: number, rows: readonly Range[], body: Body): void {
  const { type } = column;
  const values = rows.flatMap(([start, end]) =>
    Array.from({ length: end - start }, (_, row) => valueAt(column, base + start + row)),
  );
  const validity = Buffer.alloc(Math.ceil(values.length / 8));
  values.forEach((value, row) => (validity[row >> 3] |= Number(value !== null) << (row & 7)));
  body.nodes.push({ length: values.length, nullCount: values.filter((value) => value === null).length });
  body.buffers.push(validity);
  if (type === 'string') {
    let end = 0;
    const ends = values.map((value) => (end += Buffer.byteLength(value ?? '')));
    body.buffers.push(integers([0, ...ends], 4), Buffer.from(values.join('')));
  } else {
    const numbers =
      type === 'int64'
        ? BigInt64Array.from(values, (value) => BigInt(value ?? 0))
        : (type === 'int32' ? Int32Array : Float64Array).from(values.map(Number));
    body.buffers.push(Buffer.from(numbers.buffer));
  }
}

/** Returns the place of a nullable field, as Schema.fbs defines one. */
export function addField(builder: Builder, { name, type }: AddedColumn): number {
  const details = builder.addObject(2, (table) => {
    if (type === 'string') return;
    if (type === 'float64') return table.addInt16(0, Precision.DOUBLE, Precision.HALF);
    table.addInt32(0, BITS[type], 0);
    // It is signed.
    table.addInt8(1, 1, 0);
  });
  const [label, children] = [builder.addString(name), builder.addOffsetVector([])];
  return builder.addObject(6, (table) => {
    table.addOffset(0, label, 0);
    table.addInt8(1, 1, 0);
    table.addInt8(2, TYPES[type], 0);
    table.addOffset(3, details, 0);
    table.addOffset(5, children, 0);
  });
}
