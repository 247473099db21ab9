// Finds the records that share a 32-bit key, on the kernel. Keys must be well mixed.

import { concatenateRows, type SparseRows } from '../structures/sparse-rows.js';
import type { KernelInstance } from './instance.js';

/** The keys of a run of records. They are read more than once, so they need not all be in memory. */
export interface KeyPiece {
  count: number;
  readInto(target: Uint8Array): void;
}

export function findBuckets(kernel: KernelInstance, pieces: readonly KeyPiece[], bits?: Uint8Array): SparseRows {
  const { call } = kernel;
  const total = pieces.reduce((sum, { count }) => sum + count, 0);
  const included = kernel.bytes(call.openBuckets(total), (total >>> 3) + 1);
  if (bits) included.set(bits);
  else included.fill(0xff);

  const showKeys = (take: (position: number, count: number) => void): void => {
    let position = 0;
    for (const piece of pieces) {
      piece.readInto(kernel.bytes(call.reservePiece(piece.count), piece.count * 4));
      take(position, piece.count);
      position += piece.count;
    }
  };
  if (call.isPartitioned()) showKeys(call.countKeys);
  const rounds: SparseRows[] = [];
  while (call.openRound()) {
    showKeys(call.spreadKeys);
    const count = call.closeRound();
    const offsets = kernel.copyOf(call.bucketOffsets(), count + 1);
    rounds.push({ offsets, items: kernel.copyOf(call.bucketMembers(), offsets[count]) });
  }
  return concatenateRows(rounds);
}
