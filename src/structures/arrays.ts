// Typed arrays: making, growing and searching them.

export function sequence(length: number): Int32Array {
  const numbers = new Int32Array(length);
  for (let i = 0; i < length; i++) numbers[i] = i;
  return numbers;
}

type TypedArray = Int32Array | Uint32Array | Float32Array | Float64Array;

export function concatenateArrays<Numbers extends TypedArray>(
  type: new (length: number) => Numbers,
  pieces: readonly ArrayLike<number>[],
): Numbers {
  const all = new type(pieces.reduce((sum, { length }) => sum + length, 0));
  for (let i = 0, at = 0; i < pieces.length; at += pieces[i++].length) all.set(pieces[i], at);
  return all;
}

/** A typed array that grows as numbers are pushed. */
export class Growing<Numbers extends TypedArray> {
  length = 0;
  #numbers: Numbers;

  constructor(readonly type: new (length: number) => Numbers) {
    this.#numbers = new type(256);
  }

  push(number: number): void {
    if (this.length === this.#numbers.length) {
      const larger = new this.type(this.length * 2);
      larger.set(this.#numbers);
      this.#numbers = larger;
    }
    this.#numbers[this.length++] = number;
  }

  at(index: number): number {
    return this.#numbers[index];
  }

  /** A view that holds until the next push. */
  view(): Numbers {
    return this.#numbers.subarray(0, this.length) as Numbers;
  }

  toArray(): Numbers {
    return this.#numbers.slice(0, this.length) as Numbers;
  }
}

interface NumberArray<Numbers> {
  new (buffer: SharedArrayBuffer): Numbers;
  BYTES_PER_ELEMENT: number;
}

/** An array that costs nothing to post to a worker. */
export function sharedArray<Numbers>(type: NumberArray<Numbers>, length: number): Numbers {
  return new type(new SharedArrayBuffer(length * type.BYTES_PER_ELEMENT));
}

export function sharedCopy<Numbers extends TypedArray>(
  type: NumberArray<Numbers>,
  numbers: ArrayLike<number>,
): Numbers {
  const copy = sharedArray(type, numbers.length);
  copy.set(numbers);
  return copy;
}

/** Copies, so that posting one does not post all. */
export function piecesOf(numbers: Int32Array, size: number): Int32Array[] {
  return Array.from({ length: Math.ceil(numbers.length / size) }, (_, i) => numbers.slice(i * size, (i + 1) * size));
}

/** Binary search: the first index at which ascending `numbers` are at least `least`, or their length. */
export function firstAtLeast(numbers: ArrayLike<number>, least: number): number {
  let low = 0;
  for (let high = numbers.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (numbers[middle] < least) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Calls `visit` with the index of each byte that is not 0. Where those are few, it passes over four at a time. */
export function forEachNonZero(bytes: Uint8Array, visit: (index: number) => void): void {
  const words = new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >>> 2);
  for (let word = 0; word <= words.length; word++) {
    if (word < words.length && words[word] === 0) continue;
    for (let index = 4 * word; index < Math.min(4 * word + 4, bytes.length); index++)
      if (bytes[index] !== 0) visit(index);
  }
}

/** From this length on, a native call costs less than the bytes do. */
const LONG_COPY = 512;

/** As `target.set(source, at)`, which goes byte by byte where shared memory is not aligned, and takes four times as long. */
export function copyBytes(target: Uint8Array, source: Uint8Array, at = 0): void {
  if (source.length < LONG_COPY) target.set(source, at);
  else Buffer.from(target.buffer, target.byteOffset + at, source.length).fill(source);
}
