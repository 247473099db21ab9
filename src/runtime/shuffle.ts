// Takes blocks of bytes that are sorted by where they go, and gives each destination its own in the order they came.
// Past an allowance they wait in a temporary file.

import type { Routed } from '../kernel/passages.js';
import { ByteReader, type Bytes } from './bytes.js';
import type { Scratch } from './scratch.js';

const WRITE_SIZE = 1 << 20;

const sizeIn = ({ bounds }: { bounds: ArrayLike<number> }, destination: number): number =>
  bounds[destination + 1] - bounds[destination];

export class Shuffle {
  #held: Routed[] = [];
  #heldSize = 0;
  readonly #spilled: { bytes: Bytes; bounds: Float64Array }[] = [];

  constructor(
    readonly destinations: number,
    private readonly scratch: Scratch,
    private readonly allowance: number,
  ) {}

  async add(block: Routed): Promise<void> {
    if (block.bytes.length === 0) return;
    this.#held.push(block);
    this.#heldSize += block.bytes.length + block.bounds.byteLength;
    if (this.#heldSize <= this.allowance) return;
    const bounds = new Float64Array(this.destinations + 1);
    this.#spilled.push({ bytes: await this.scratch.store('a temporary file', this.#regrouped(bounds)), bounds });
    [this.#held, this.#heldSize] = [[], 0];
  }

  read(destination: number): Uint8Array {
    const size = [...this.#spilled, ...this.#held].reduce((sum, block) => sum + sizeIn(block, destination), 0);
    const all = new Uint8Array(size);
    let at = 0;
    for (const run of this.#spilled)
      new ByteReader(run.bytes).readInto(all.subarray(at, (at += sizeIn(run, destination))), run.bounds[destination]);
    this.#gather(destination, all, at);
    return all;
  }

  /** Lets go of the memory, once all is read. */
  close(): void {
    this.#held = [];
  }

  #gather(destination: number, target: Uint8Array, at: number): number {
    for (const { bytes, bounds } of this.#held) {
      if (bounds[destination] === bounds[destination + 1]) continue;
      target.set(bytes.subarray(bounds[destination], bounds[destination + 1]), at);
      at += bounds[destination + 1] - bounds[destination];
    }
    return at;
  }

  /** What is held, by destination, so that each can later be read in one piece. Fills in their bounds. */
  *#regrouped(bounds: Float64Array): Generator<Uint8Array> {
    for (let first = 0, end = 0; first < this.destinations; first = end) {
      for (; end < this.destinations && bounds[end] - bounds[first] < WRITE_SIZE; end++)
        bounds[end + 1] = this.#held.reduce((sum, block) => sum + sizeIn(block, end), bounds[end]);
      const chunk = new Uint8Array(bounds[end] - bounds[first]);
      for (let at = 0; first < end; first++) at = this.#gather(first, chunk, at);
      yield chunk;
    }
  }
}
