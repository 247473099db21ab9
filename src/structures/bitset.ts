import { forEachNonZero, Growing, sharedArray } from './arrays.js';

/** A bit for each record, in memory that threads share. All are set at first. */
export class Bitset {
  readonly bits: Uint8Array;

  constructor(readonly count: number) {
    this.bits = sharedArray(Uint8Array, (count >>> 3) + 1).fill(0xff);
  }

  remove(position: number): void {
    this.bits[position >>> 3] &= ~(1 << (position & 7));
  }

  has(position: number): boolean {
    return (this.bits[position >>> 3] & (1 << (position & 7))) !== 0;
  }

  /** Those that are set, in order. */
  positions(): Int32Array {
    const positions = new Growing(Int32Array);
    forEachNonZero(this.bits, (byte) => {
      for (let position = 8 * byte; position < Math.min(8 * byte + 8, this.count); position++)
        if (this.has(position)) positions.push(position);
    });
    return positions.view();
  }
}
