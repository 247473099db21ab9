// The records that lost a passage, as they are now written. They wait in temporary storage until they are copied.

import { Trimmed } from '../kernel/codes.js';
import { readBytes, type Bytes } from '../runtime/bytes.js';
import type { Scratch } from '../runtime/scratch.js';
import { firstAtLeast } from '../structures/arrays.js';
import type { TrimmedRecords } from './tasks.js';

export const enum Fate {
  Untouched,
  Rewritten,
  Dropped,
}

export class RewrittenRecords {
  /** A `Fate` for each position. */
  readonly fates: Uint8Array;
  readonly #batches: { positions: Int32Array; bounds: Int32Array; bytes: Bytes }[] = [];
  /** The last position of each batch. */
  readonly #lasts: number[] = [];
  #loaded: { bytes: Bytes; content: Buffer } | undefined;

  constructor(
    count: number,
    private readonly scratch: Scratch,
  ) {
    this.fates = new Uint8Array(count);
  }

  /** Batches come in order. */
  add({ positions, outcomes, written: { bytes, bounds } }: TrimmedRecords): void {
    positions.forEach((position, i) => {
      this.fates[position] = outcomes[i] === Trimmed.Emptied ? Fate.Dropped : Fate.Rewritten;
    });
    if (bytes.length === 0) return;
    this.#batches.push({ positions, bounds, bytes: this.scratch.keep('a temporary file', bytes) });
    this.#lasts.push(positions.at(-1)!);
  }

  /** Fast for ascending positions. */
  get(position: number): Buffer | undefined {
    if (this.fates[position] !== Fate.Rewritten) return undefined;
    const { positions, bounds, bytes } = this.#batches[firstAtLeast(this.#lasts, position)];
    if (this.#loaded?.bytes !== bytes) this.#loaded = { bytes, content: readBytes(bytes, 0, bytes.size) };
    const index = firstAtLeast(positions, position);
    return this.#loaded.content.subarray(bounds[index], bounds[index + 1]);
  }
}
