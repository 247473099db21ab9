// Adds columns to a file of kept rows: to each batch, and to the schema.

import { Type } from '@uwdata/flechette/src/constants.js';
import type { Builder } from '@uwdata/flechette/src/encode/builder.js';
import type { AddedColumn } from '../format.js';
import { integers, type Body } from './take.js';

const BITS = { int32: 32, int64: 64 };

export function addColumn({ type, value }: AddedColumn, length: number, body: Body): void {
  body.nodes.push({ length, nullCount: value === null ? length : 0 });
  body.buffers.push(Buffer.alloc(value === null ? Math.ceil(length / 8) : 0));
  const bytes =
    type === 'string'
      ? Buffer.from(value ?? '')
      : Buffer.from(BigInt64Array.of(BigInt(value ?? 0)).buffer, 0, BITS[type] / 8);
  if (type === 'string')
    body.buffers.push(
      integers(
        Array.from({ length: length + 1 }, (_, row) => row * bytes.length),
        4,
      ),
    );
  body.buffers.push(Buffer.alloc(length * bytes.length, bytes));
}

/** Returns the place of a nullable field, as Schema.fbs defines one. */
export function addField(builder: Builder, { name, type }: AddedColumn): number {
  const details = builder.addObject(2, (table) => {
    if (type === 'string') return;
    table.addInt32(0, BITS[type], 0);
    // It is signed.
    table.addInt8(1, 1, 0);
  });
  const [label, children] = [builder.addString(name), builder.addOffsetVector([])];
  return builder.addObject(6, (table) => {
    table.addOffset(0, label, 0);
    table.addInt8(1, 1, 0);
    table.addInt8(2, type === 'string' ? Type.Utf8 : Type.Int, 0);
    table.addOffset(3, details, 0);
    table.addOffset(5, children, 0);
  });
}
