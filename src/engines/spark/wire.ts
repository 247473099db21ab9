// What passes between stages: blocks of rows, each a few numbers and a blob, framed with their stream and partition.

import { Growing } from '../../structures/arrays.js';

/** The first four are known to driver.py and the Java classes too. There may be 31. */
export const enum Stream {
  Spec,
  /** The last frame of a task's output, and without a payload that of its input. */
  Report,
  /** Bytes of a file that Spark has read. */
  File,
  /** See stored-scan.ts. */
  Scan,
  Ids,
  Bands,
  Wanted,
  Records,
  Edges,
  Classes,
  Links,
  LeaderEdges,
  Leaders,
  Terms,
  Members,
  Rows,
  Gone,
  Tail,
  /** What the user gets. */
  Out,
}

/** A frame starts with three u32: its stream, its partition and its length. */
export const FRAME_HEADER = 12;

export interface Row {
  numbers: Float64Array;
  blob: Buffer;
}

/** A block: u32 row count, u32 numbers in a row, the numbers as f64, and if any row has a blob, their u32 lengths and the blobs. */
export class BlockWriter {
  size = 0;
  #count = 0;
  readonly #numbers = new Growing(Float64Array);
  readonly #lengths = new Growing(Uint32Array);
  #blobs = Buffer.alloc(0);
  #blobsEnd = 0;

  add(numbers: readonly number[], blob?: Uint8Array | string): void {
    for (let i = 0; i < numbers.length; i++) this.#numbers.push(numbers[i]);
    this.#count++;
    this.size += 8 * numbers.length + (blob === undefined ? 0 : this.#addBlob(blob));
  }

  toBuffer(): Buffer {
    const header = Uint32Array.of(this.#count, this.#numbers.length / this.#count);
    const pieces = [header, this.#numbers.view(), this.#lengths.view(), this.#blobs.subarray(0, this.#blobsEnd)];
    return Buffer.concat(pieces.map((piece) => Buffer.from(piece.buffer, piece.byteOffset, piece.byteLength)));
  }

  #addBlob(blob: Uint8Array | string): number {
    const length = Buffer.byteLength(blob);
    const start = this.#blobsEnd;
    this.#blobsEnd += length;
    if (this.#blobsEnd > this.#blobs.length)
      this.#blobs = Buffer.concat([this.#blobs], Math.max(this.#blobsEnd, 2 * this.#blobs.length));
    if (typeof blob === 'string') this.#blobs.write(blob, start);
    else this.#blobs.set(blob, start);
    this.#lengths.push(length);
    return length;
  }
}

/** A block's numbers, row after row. The block must start at a multiple of 8. */
export function numbersOf(block: Buffer): Float64Array {
  return new Float64Array(block.buffer, block.byteOffset + 8, block.readUInt32LE(0) * block.readUInt32LE(4));
}

/** `isWanted` is asked for each row in turn. */
export function* rowsOf(block: Buffer, isWanted = (): boolean => true): Generator<Row> {
  const [count, width] = [block.readUInt32LE(0), block.readUInt32LE(4)];
  const numbers = numbersOf(block);
  const lengths = 8 + numbers.byteLength;
  for (let row = 0, at = lengths + 4 * count; row < count; row++) {
    const start = at;
    if (lengths < block.length) at += block.readUInt32LE(lengths + 4 * row);
    if (isWanted())
      yield { numbers: numbers.subarray(row * width, (row + 1) * width), blob: block.subarray(start, at) };
  }
}

/** Orders rows by their numbers, from the first on. */
export function byNumbers(one: Pick<Row, 'numbers'>, other: Pick<Row, 'numbers'>): number {
  for (let i = 0; i < one.numbers.length; i++)
    if (one.numbers[i] !== other.numbers[i]) return one.numbers[i] - other.numbers[i];
  return 0;
}

/** Of sorted rows that start with the same number, keeps the first. */
export function firstOfEach(rows: readonly Row[]): Row[] {
  return rows.filter(({ numbers }, i) => numbers[0] !== rows[i - 1]?.numbers[0]);
}

/** Ascending, and each once. */
export function distinctNumbers(numbers: ArrayLike<number>): Float64Array {
  const sorted = Float64Array.from(numbers).sort();
  return sorted.filter((number, i) => number !== sorted[i - 1]);
}

export const toBlob = (value: unknown): Buffer => Buffer.from(JSON.stringify(value));
export const fromBlob = <Value>(blob: Buffer): Value => JSON.parse(blob.toString()) as Value;
