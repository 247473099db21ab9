// The band keys of the records that a write has put, until they are in a segment.

import { Growing } from '../../structures/arrays.js';
import { TermTable } from '../../structures/term-table.js';

/** The memory that one key takes. */
export const KEY_BYTES = 64;

export class RecentBuckets {
  readonly #buckets = new TermTable();
  /** For each bucket, where its last member is. A member is its position, and where the one before it is, or -1. */
  readonly #lasts = new Growing(Int32Array);
  readonly #members = new Growing(Int32Array);

  constructor() {
    this.#lasts.push(-1);
  }

  add(position: number, keys: Uint32Array): void {
    keys.forEach((key, band) => {
      const bucket = this.#buckets.add(band, key | 0, 0);
      if (bucket === this.#lasts.length) this.#lasts.push(-1);
      this.#members.push(position);
      this.#members.push(this.#lasts.at(bucket));
      this.#lasts.view()[bucket] = this.#members.length - 2;
    });
  }

  gather(band: number, key: number, positions: number[]): void {
    const members = this.#members;
    for (let at = this.#lasts.at(this.#buckets.numberOf(band, key | 0)); at >= 0; at = members.at(at + 1))
      positions.push(members.at(at));
  }
}
