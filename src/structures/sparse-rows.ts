// Lists of numbers, stored flat.

/** List `i` is `items[offsets[i]]` up to `items[offsets[i + 1]]`. */
export interface Lists {
  offsets: Int32Array;
  items: Int32Array;
}

export function concatenateLists(parts: readonly Lists[]): Lists {
  if (parts.length === 1) return parts[0];
  const offsets = new Int32Array(parts.reduce((sum, part) => sum + part.offsets.length - 1, 1));
  const items = new Int32Array(parts.reduce((sum, part) => sum + part.items.length, 0));
  let list = 0;
  for (const part of parts) {
    const start = offsets[list];
    items.set(part.items, start);
    for (let i = 1; i < part.offsets.length; i++) offsets[++list] = start + part.offsets[i];
  }
  return { offsets, items };
}

/** Turns counts, stored one place to the right, into offsets. */
export function accumulate(counts: Int32Array): Int32Array {
  for (let i = 1; i < counts.length; i++) counts[i] += counts[i - 1];
  return counts;
}

export function sequence(length: number): Int32Array {
  const numbers = new Int32Array(length);
  for (let i = 0; i < length; i++) numbers[i] = i;
  return numbers;
}

/** List `k` holds the indexes at which `keys` is `k`, in order. Negative keys are left out. */
export function groupBy(keys: Int32Array, keyCount: number): Lists {
  const offsets = new Int32Array(keyCount + 1);
  for (let i = 0; i < keys.length; i++) if (keys[i] >= 0) offsets[keys[i] + 1]++;
  const next = accumulate(offsets).slice();
  const items = new Int32Array(offsets[keyCount]);
  for (let i = 0; i < keys.length; i++) if (keys[i] >= 0) items[next[keys[i]]++] = i;
  return { offsets, items };
}

/** A typed array that grows as numbers are pushed. */
export class Growing<Numbers extends Int32Array | Float32Array | Float64Array> {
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

/** The first index at which ascending `numbers` reach `least`, or their length. */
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
