// Embeddings rounded to 8 bits. One query with all rows waits for memory, so half the bytes take half the time.
//
// Texts of one kind all point much the same way. Each row's length along that axis is kept as it is, and only the rest
// is rounded. A cosine is then out by at most the length of what rounding took off, times that of the query's rest.
//
// In the kernel: the query; pages, which never move; and the results. A page holds groups of four rows: their f32 steps,
// lengths along the axis, and errors, and then their bytes, sixteen of each row in turn.

import { inverseLength, UNIT } from '../structures/embeddings.js';
import type { KernelInstance } from './instance.js';

const PAGE_ROWS = 1024;
const GROUP_HEAD = 48;
const LARGEST = 127;
/** Covers the rounding of single precision. */
const FLOAT_ERROR = 1e-6;

/** Views, by row. The cosine of the 16-bit rows is within `errors` of `cosines`. */
export interface Estimates {
  cosines: Float32Array;
  errors: Float32Array;
}

function largest(values: Float64Array): number {
  let most = 0;
  for (let i = 0; i < values.length; i++) if (Math.abs(values[i]) > most) most = Math.abs(values[i]);
  return most;
}

export class ByteRows {
  #count = 0;
  /** The mean direction of the first rows, which wait until it is known. Any other would be as true, but less close. */
  #axis: Float64Array | undefined;
  #waiting: Int16Array[] = [];
  readonly #pages: number[] = [];
  readonly #query: number;
  readonly #groupSize: number;
  /** Of the row that was split last. */
  readonly #rest: Float64Array;

  constructor(
    private readonly kernel: KernelInstance,
    private readonly dimensions: number,
  ) {
    this.#query = kernel.call.allocateRows(2 * dimensions) >>> 0;
    this.#groupSize = GROUP_HEAD + 4 * dimensions;
    this.#rest = new Float64Array(dimensions);
  }

  /** Keeps its pages for the next rows. */
  clear(): void {
    [this.#count, this.#axis, this.#waiting] = [0, undefined, []];
  }

  push(row: Int16Array): void {
    if (this.#waiting.push(row) === PAGE_ROWS) this.#flush();
  }

  estimate(query: Int16Array): Estimates {
    this.#flush();
    const { call } = this.kernel;
    const [count, room] = [this.#count, this.#pages.length * PAGE_ROWS];
    const out = call.reserveEmbeddings(8 * room) >>> 0;
    const { buffer } = call.memory;
    const [cosines, errors] = [out, out + 4 * room].map((address) => new Float32Array(buffer, address, count));
    if (count === 0 || inverseLength(query) === 0) return { cosines: cosines.fill(0), errors: errors.fill(0) };

    const along = this.#split(query);
    const restLength = Math.sqrt(this.#rest.reduce((sum, value) => sum + value * value, 0));
    // At this length no product overflows.
    const step = restLength / UNIT;
    const error = this.#round(step, new Int16Array(buffer, this.#query, this.dimensions), 16);
    // A rounded row is less than twice as long as it was.
    const slack = 2 * error + FLOAT_ERROR;
    for (let first = 0; first < count; first += PAGE_ROWS) {
      const [page, rows] = [this.#pages[first / PAGE_ROWS], Math.min(PAGE_ROWS, count - first)];
      call.estimateCosines(
        this.#query,
        step,
        along,
        restLength,
        slack,
        page,
        rows,
        this.dimensions,
        out + 4 * first,
        4 * room,
      );
    }
    return { cosines, errors };
  }

  #flush(): void {
    const { call } = this.kernel;
    for (const row of this.#waiting) {
      this.#axis ??= this.#meanDirection();
      const [page, place] = [Math.floor(this.#count / PAGE_ROWS), this.#count++ % PAGE_ROWS];
      this.#pages[page] ??= call.allocateRows((PAGE_ROWS / 4) * this.#groupSize) >>> 0;
      const [group, lane] = [this.#pages[page] + (place >> 2) * this.#groupSize, place & 3];
      const { buffer } = call.memory;
      const along = this.#split(row);
      const step = largest(this.#rest) / LARGEST;
      const error = this.#round(step, new Int8Array(buffer, group + GROUP_HEAD + 16 * lane), 64);
      const head = new Float32Array(buffer, group, GROUP_HEAD / 4);
      [head[lane], head[4 + lane], head[8 + lane]] = [step, along, error];
    }
    this.#waiting = [];
  }

  #meanDirection(): Float64Array {
    const sum = new Float64Array(this.dimensions);
    for (const row of this.#waiting) for (let i = 0; i < sum.length; i++) sum[i] += row[i];
    const scale = inverseLength(sum);
    return sum.map((value) => value * scale);
  }

  /** Of the row at unit length: returns its length along the axis, and leaves the rest. */
  #split(row: Int16Array): number {
    const [axis, rest] = [this.#axis!, this.#rest];
    let along = 0;
    let squares = 0;
    for (let i = 0; i < rest.length; i++) {
      along += row[i] * axis[i];
      squares += row[i] * row[i];
    }
    const scale = squares > 0 ? 1 / Math.sqrt(squares) : 0;
    for (let i = 0; i < rest.length; i++) rest[i] = (row[i] - along * axis[i]) * scale;
    return along * scale;
  }

  /** Writes the rest in whole steps, sixteen numbers every `stride`. Returns the length of what that took off. */
  #round(step: number, target: Int8Array | Int16Array, stride: number): number {
    const rest = this.#rest;
    const perStep = step > 0 ? 1 / step : 0;
    let squares = 0;
    for (let i = 0; i < rest.length; i++) {
      const steps = Math.floor(rest[i] * perStep + 0.5);
      target[(i >> 4) * stride + (i & 15)] = steps;
      squares += (rest[i] - steps * step) * (rest[i] - steps * step);
    }
    return Math.sqrt(squares);
  }
}
