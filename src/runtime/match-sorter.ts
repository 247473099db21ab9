// An external merge sort of matches by their first record.

import { BATCH_SIZE, MatchList, type Matches } from '../structures/matches.js';
import { readBytes, type Bytes } from './bytes.js';
import type { Scratch } from './scratch.js';

/** A position and an index into a run of this size fit into one float together. */
const LONGEST_RUN = 1 << 21;
/** While a run is filled and sorted, with the garbage of the one before. */
const BYTES_PER_MATCH = 120;
/** In a run: i32 a, i32 b, f64 score. */
const ROW = 16;

class SortedRun {
  #integers = new Int32Array(0);
  #floats = new Float64Array(0);
  #row = 0;
  #offset = 0;

  constructor(readonly bytes: Bytes) {}

  /** The first record of the next match, or Infinity. */
  peek(): number {
    if (this.#row * 4 === this.#integers.length) {
      if (this.#offset === this.bytes.size) return Infinity;
      const { buffer } = new Uint8Array(readBytes(this.bytes, this.#offset, BATCH_SIZE * ROW));
      this.#integers = new Int32Array(buffer);
      this.#floats = new Float64Array(buffer);
      this.#offset += buffer.byteLength;
      this.#row = 0;
    }
    return this.#integers[this.#row * 4];
  }

  moveTo(list: MatchList): void {
    list.push(this.#integers[this.#row * 4], this.#integers[this.#row * 4 + 1], this.#floats[this.#row * 2 + 1]);
    this.#row++;
  }
}

export class MatchSorter {
  readonly #held = new MatchList();
  readonly #runs: SortedRun[] = [];
  readonly #capacity: number;

  constructor(
    readonly scratch: Scratch,
    memory: number,
  ) {
    this.#capacity = Math.min(Math.max(Math.floor(memory / BYTES_PER_MATCH), BATCH_SIZE), LONGEST_RUN);
  }

  push(a: number, b: number, score: number): void {
    this.#held.push(a, b, score);
    if (this.#held.length === this.#capacity) this.#spill();
  }

  /** The matches of one record are always in one batch. */
  *sorted(): Generator<Matches> {
    this.#spill();
    const batch = new MatchList();
    for (;;) {
      let least = Infinity;
      for (const run of this.#runs) least = Math.min(least, run.peek());
      if (least === Infinity) break;
      for (const run of this.#runs) while (run.peek() === least) run.moveTo(batch);
      if (batch.length >= BATCH_SIZE) yield batch.take();
    }
    yield batch.take();
  }

  #spill(): void {
    const { a, b, scores } = this.#held.view();
    const order = new Float64Array(a.length);
    for (let i = 0; i < a.length; i++) order[i] = a[i] * LONGEST_RUN + i;
    order.sort();
    const floats = new Float64Array(2 * a.length);
    const integers = new Int32Array(floats.buffer);
    for (let row = 0; row < order.length; row++) {
      const i = order[row] % LONGEST_RUN;
      integers[row * 4] = a[i];
      integers[row * 4 + 1] = b[i];
      floats[row * 2 + 1] = scores[i];
    }
    this.#held.clear();
    this.#runs.push(new SortedRun(this.scratch.keep('a temporary file', new Uint8Array(floats.buffer))));
  }
}
