// A place for unpacked bytes that will be read again: shared memory or a temporary file. Every thread writes to it.

import { writeSync } from 'node:fs';
import { copyBytes } from '../structures/arrays.js';

export interface Spool {
  id: number;
  /** How much it has room for. */
  size: number;
  /** How many bytes it was offered, those without room included. */
  offered: BigInt64Array;
  memory?: Uint8Array | undefined;
  descriptor?: number | undefined;
}

export function writeAt({ memory, descriptor }: Spool, bytes: Uint8Array, place: number): void {
  if (memory) return copyBytes(memory, bytes, place);
  for (let done = 0; done < bytes.length;)
    done += writeSync(descriptor!, bytes, done, bytes.length - done, place + done);
}

/** Returns where the chunk went, or undefined if there is no room. It can then be made again. */
export function intoSpool(spool: Spool, chunk: Uint8Array): number | undefined {
  const place = Number(Atomics.add(spool.offered, 0, BigInt(chunk.length)));
  if (place + chunk.length > spool.size) return undefined;
  try {
    writeAt(spool, chunk, place);
    return place;
  } catch {
    spool.size = 0;
    return undefined;
  }
}
