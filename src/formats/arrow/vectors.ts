// The columns of one batch as Arrow lays them out. A buffer is read, and decompressed, only when it is asked for.
// https://arrow.apache.org/docs/format/Columnar.html#buffer-listing-for-each-layout

import type { DataType, Field } from '@uwdata/flechette';
import { CompressionType, Type, UnionMode, Version } from '@uwdata/flechette/src/constants.js';
import { InputError } from '../../errors.js';
import { decodeZstd } from '../../files/archives/zstd.js';
import type { ByteReader } from '../../runtime/bytes.js';
import { decodeLz4 } from './lz4.js';
import type { Ipc, Message } from './messages.js';

/** In place of a buffer's size, if it was not worth compressing. */
const NOT_COMPRESSED = -1n;
export const VIEW_SIZE = 16;
/** A view holds a value of up to this many bytes itself. */
export const INLINE_SIZE = 12;
const LARGEST_BUFFER = 2 ** 31 - 1;

/** How many buffers each layout has. The first says which values are present, except in a union. */
const BUFFERS = {
  null: 0,
  runs: 0,
  'sparse union': 1,
  'dense union': 2,
  struct: 1,
  'fixed list': 1,
  bits: 2,
  fixed: 2,
  list: 2,
  views: 2,
  bytes: 3,
  'list views': 3,
};

export interface Vector {
  type: DataType;
  layout: keyof typeof BUFFERS;
  /** The bytes of a value or an offset, or the items of a fixed list. */
  width: number;
  length: number;
  nullCount: number;
  buffer(index: number): Buffer;
  children: Vector[];
  /** By index, the strings that `trim` has put in place of the stored ones. */
  replaced?: Map<number, Buffer>;
}

function layoutOf(type: DataType): [Vector['layout'], width: number] {
  switch (type.typeId) {
    case Type.NONE:
      throw new Error('a column has no type');
    case Type.Null:
      return ['null', 0];
    case Type.Bool:
      return ['bits', 0];
    case Type.Int:
    case Type.Decimal:
    case Type.Time:
      return ['fixed', type.bitWidth / 8];
    case Type.Float:
    case Type.Date:
    case Type.Timestamp:
    case Type.Duration:
      return ['fixed', type.values.BYTES_PER_ELEMENT];
    case Type.Interval:
      return ['fixed', 4 << type.unit];
    case Type.FixedSizeBinary:
      return ['fixed', type.stride];
    case Type.Dictionary:
      return layoutOf(type.indices);
    case Type.Utf8:
    case Type.LargeUtf8:
    case Type.Binary:
    case Type.LargeBinary:
      return ['bytes', type.offsets.BYTES_PER_ELEMENT];
    case Type.Utf8View:
    case Type.BinaryView:
      return ['views', VIEW_SIZE];
    case Type.List:
    case Type.LargeList:
    case Type.Map:
      return ['list', type.offsets.BYTES_PER_ELEMENT];
    case Type.ListView:
    case Type.LargeListView:
      return ['list views', type.offsets.BYTES_PER_ELEMENT];
    case Type.FixedSizeList:
      return ['fixed list', type.stride];
    case Type.Struct:
      return ['struct', 0];
    case Type.Union:
      return [type.mode === UnionMode.Dense ? 'dense union' : 'sparse union', 4];
    case Type.RunEndEncoded:
      return ['runs', 0];
  }
}

export const childrenOf = (type: DataType): Field[] => ('children' in type ? type.children : []);

/** Refuses what `subarray` would clip. */
export function slice(buffer: Buffer, start: number, end: number): Buffer {
  if (!(start >= 0 && start <= end && end <= buffer.length)) throw new Error('a value lies outside its buffer');
  return buffer.subarray(start, end);
}

function readBuffer(input: ByteReader, { batch, bodyStart, end }: Message, index: number): Buffer {
  const { offset, length } = batch.regions[index];
  const assertFits = (size: number): void => {
    if (size <= LARGEST_BUFFER) return;
    throw new InputError(
      `${input.bytes.name} has a batch with over 2 GB in one column.\nWrite it in smaller batches, or get it again if it is damaged.`,
    );
  };
  if (offset < 0 || length < 0 || bodyStart + offset + length > end) throw new Error('a buffer lies outside its batch');
  assertFits(length);
  const stored = input.read(bodyStart + offset, length);
  if (!batch.compression || length === 0) return stored;
  const [size, frame] = [stored.readBigInt64LE(), stored.subarray(8)];
  if (size === NOT_COMPRESSED) return frame;
  if (size === 0n) return Buffer.alloc(0);
  assertFits(Number(size));
  if (batch.compression.codec === CompressionType.LZ4_FRAME) return decodeLz4(frame, Number(size));
  const decoded = decodeZstd(frame, Number(size));
  return Buffer.from(decoded.buffer, decoded.byteOffset, decoded.length);
}

/** One for each of the types, which are those of all the message's columns. */
export function vectorsOf(input: ByteReader, { schema }: Ipc, message: Message, types: DataType[]): Vector[] {
  const { nodes, regions, variadic, length } = message.batch;
  let [node, region, view] = [0, 0, 0];
  const vectorOf = (type: DataType): Vector => {
    const [layout, width] = layoutOf(type);
    // Unions had a buffer more at first.
    if (type.typeId === Type.Union && schema.version === Version.V4) region++;
    const [first, count] = [region, BUFFERS[layout] + (layout === 'views' ? variadic[view++] : 0)];
    region += count;
    const loaded: Buffer[] = [];
    const buffer = (index: number): Buffer => {
      if (!(index >= 0 && index < count)) throw new Error('a value lies outside its buffer');
      return (loaded[index] ??= readBuffer(input, message, first + index));
    };
    return {
      type,
      layout,
      width,
      ...nodes[node++],
      buffer,
      children: childrenOf(type).map((each) => vectorOf(each.type)),
    };
  };
  const vectors = types.map(vectorOf);
  if (node !== nodes.length || region !== regions.length || vectors.some((vector) => vector.length !== length))
    throw new Error('a batch does not fit the schema');
  return vectors;
}

export const bitAt = (bits: Buffer, index: number): number => (bits.readUInt8(index >>> 3) >> (index & 7)) & 1;

export function isPresent(vector: Vector, index: number): boolean {
  if (!(index >= 0 && index < vector.length)) throw new Error('a value lies outside its column');
  if (vector.layout === 'null') return false;
  return vector.nullCount === 0 || bitAt(vector.buffer(0), index) === 1;
}

/** An offset, a size, an index into a dictionary or the end of a run. None is negative. */
export function countAt(vector: Vector, index: number, buffer = 1): number {
  const [bytes, { width }] = [vector.buffer(buffer), vector];
  if (width < 8) return bytes.readUIntLE(index * width, width);
  return bytes.readUInt32LE(index * 8) + bytes.readUInt32LE(index * 8 + 4) * 2 ** 32;
}

/** A string or a binary value. */
export function bytesAt(vector: Vector, index: number): Buffer {
  const { layout, width } = vector;
  if (layout === 'bytes') return slice(vector.buffer(2), countAt(vector, index), countAt(vector, index + 1));
  const [values, at] = [vector.buffer(1), index * width];
  if (layout === 'fixed') return slice(values, at, at + width);
  // A view is a length and the value, or a length, a prefix, the number of a buffer and an offset in it.
  const length = values.readInt32LE(at);
  if (length <= INLINE_SIZE) return slice(values, at + 4, at + 4 + length);
  const start = values.readInt32LE(at + 12);
  return slice(vector.buffer(2 + values.readUInt32LE(at + 8)), start, start + length);
}

export type Range = [start: number, end: number];

/** Where a list's items lie in its child. */
export function itemsAt(vector: Vector, index: number): Range {
  const { layout, width, children } = vector;
  if (layout === 'fixed list') return [index * width, (index + 1) * width];
  const start = countAt(vector, index);
  const end = layout === 'list' ? countAt(vector, index + 1) : start + countAt(vector, index, 2);
  if (start > end || end > children[0].length) throw new Error('a list lies outside its column');
  return [start, end];
}

/** Which child has a union's value, and where. */
export function memberAt(vector: Vector, index: number): [child: number, index: number] {
  const child = 'typeIds' in vector.type ? vector.type.typeIds.indexOf(vector.buffer(0).readInt8(index)) : -1;
  if (child < 0) throw new Error("a value has none of its union's types");
  return [child, vector.layout === 'dense union' ? countAt(vector, index) : index];
}

/** The run that a value lies in. */
export function runAt({ children: [ends] }: Vector, index: number): number {
  let [low, high] = [0, ends.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (countAt(ends, middle) > index) high = middle;
    else low = middle + 1;
  }
  return low;
}
