// Reads tensors as 32-bit floats. A safetensors file is the length of its header in 64 bits, the header in JSON, and
// the values, all little-endian.

import { statSync } from 'node:fs';
import { InputError } from '../../errors.js';
import { ByteReader, readBytes, type Bytes } from '../../runtime/bytes.js';
import { damaged, parseJson, refusePointer } from '../files.js';

export interface Tensor {
  shape: number[];
  /** Fills `target` with the values from number `first` on. */
  readInto(target: Float32Array, first: number): void;
}

interface Entry {
  dtype: string;
  shape: number[];
  data_offsets: [number, number];
}

function halfToFloat(half: number): number {
  const [sign, exponent, fraction] = [half >> 15 ? -1 : 1, (half >> 10) & 31, half & 1023];
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? 1024 + fraction : 2 * fraction) * 2 ** (exponent - 25);
}

let halves: Float32Array | undefined;

function fromHalves(buffer: ArrayBufferLike): Float32Array {
  halves ??= Float32Array.from({ length: 1 << 16 }, (_, half) => halfToFloat(half));
  const source = new Uint16Array(buffer);
  const floats = new Float32Array(source.length);
  for (let i = 0; i < source.length; i++) floats[i] = halves[source[i]];
  return floats;
}

const TYPES: Record<string, { size: number; values(buffer: ArrayBufferLike): ArrayLike<number> } | undefined> = {
  F64: { size: 8, values: (buffer) => new Float64Array(buffer) },
  F32: { size: 4, values: (buffer) => new Float32Array(buffer) },
  F16: { size: 2, values: fromHalves },
  I64: { size: 8, values: (buffer) => Float64Array.from(new BigInt64Array(buffer), Number) },
  I32: { size: 4, values: (buffer) => new Int32Array(buffer) },
  I16: { size: 2, values: (buffer) => new Int16Array(buffer) },
  I8: { size: 1, values: (buffer) => new Int8Array(buffer) },
};

export class Safetensors {
  readonly #bytes: Bytes;
  readonly #entries: Record<string, Entry | undefined>;
  readonly #dataStart: number;

  constructor(readonly path: string) {
    const bytes = (this.#bytes = { name: path, path, size: statSync(path).size });
    const head = readBytes(bytes, 0, 64);
    refusePointer(path, head);
    this.#dataStart = head.length < 8 ? Infinity : 8 + Number(head.readBigUInt64LE());
    if (this.#dataStart > bytes.size) throw damaged(path, 'it has no safetensors header');
    this.#entries = parseJson(path, readBytes(bytes, 8, this.#dataStart - 8));
  }

  tensor(name: string): Tensor | undefined {
    const entry = this.#entries[name];
    if (!entry) return undefined;
    const type = TYPES[entry.dtype];
    if (!type)
      throw new InputError(
        `${this.path} holds "${name}" as ${entry.dtype}.\nSave the model as one of ${Object.keys(TYPES).join(', ')}.`,
      );
    const [start, end] = entry.data_offsets.map((offset) => this.#dataStart + offset);
    if (end > this.#bytes.size || end - start !== entry.shape.reduce((product, length) => product * length, type.size))
      throw damaged(this.path, `"${name}" is cut short`);
    return {
      shape: entry.shape,
      readInto: (target, first) => {
        const isAsIs = entry.dtype === 'F32';
        const piece = isAsIs
          ? new Uint8Array(target.buffer, target.byteOffset, target.byteLength)
          : new Uint8Array(target.length * type.size);
        const reader = new ByteReader(this.#bytes);
        try {
          reader.readInto(piece, start + first * type.size);
        } finally {
          reader.close();
        }
        if (!isAsIs) target.set(type.values(piece.buffer));
      },
    };
  }

  /** All of a small tensor. */
  values(name: string): Float32Array | undefined {
    const tensor = this.tensor(name);
    if (!tensor) return undefined;
    const values = new Float32Array(tensor.shape.reduce((product, length) => product * length, 1));
    tensor.readInto(values, 0);
    return values;
  }
}
