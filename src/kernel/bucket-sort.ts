// Finds the records that share a 32-bit key, on the kernel. Keys must be well mixed.

import type { Kernel } from './kernel.js';
import { concatenateLists, sharedArray, type Lists } from '../structures/sparse-rows.js';

/** Some records' keys, which can be written out more than once. */
export interface Piece {
  count: number;
  readInto(target: Uint8Array): void;
}

/** A bit for each record, in memory that threads share. All are chosen at first. */
export class Choice {
  readonly bits: Uint8Array;

  constructor(count: number) {
    this.bits = sharedArray(Uint8Array, (count >>> 3) + 1).fill(0xff);
  }

  remove(position: number): void {
    this.bits[position >>> 3] &= ~(1 << (position & 7));
  }

  has(position: number): boolean {
    return (this.bits[position >>> 3] & (1 << (position & 7))) !== 0;
  }
}

/** The buckets of two or more by key, each in order of position. Only the records whose `bits` are set take part. */
export function findBuckets(kernel: Kernel, pieces: readonly Piece[], bits?: Uint8Array): Lists {
  const { call } = kernel;
  const total = pieces.reduce((sum, { count }) => sum + count, 0);
  const chosen = kernel.bytes(call.openBuckets(total), (total >>> 3) + 1);
  if (bits) chosen.set(bits);
  else chosen.fill(0xff);

  const showKeys = (take: (position: number, count: number) => void): void => {
    let position = 0;
    for (const piece of pieces) {
      piece.readInto(kernel.bytes(call.reservePiece(piece.count), piece.count * 4));
      take(position, piece.count);
      position += piece.count;
    }
  };
  if (call.isPartitioned()) showKeys(call.countKeys);
  const rounds: Lists[] = [];
  while (call.openRound()) {
    showKeys(call.spreadKeys);
    const count = call.closeRound();
    const offsets = kernel.copyOf(call.bucketOffsets(), count + 1);
    rounds.push({ offsets, items: kernel.copyOf(call.bucketMembers(), offsets[count]) });
  }
  return concatenateLists(rounds);
}

export function bucketsOf(kernel: Kernel, keys: Uint32Array): Lists {
  return findBuckets(kernel, [
    {
      count: keys.length,
      readInto: (target) => target.set(new Uint8Array(keys.buffer, keys.byteOffset, keys.byteLength)),
    },
  ]);
}
