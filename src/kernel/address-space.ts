// V8 reserves 10 GB of addresses around each WebAssembly memory, to spare it bounds checks. They cost no memory, but a
// limit such as `ulimit -v` counts them.

import { readFileSync } from 'node:fs';
import { TwinsiftError } from '../errors.js';
import { byteSize } from '../wording.js';

const GB = 2 ** 30;
export const RESERVATION = 10 * GB;
/** Has V8 check bounds, and reserve only as much as a memory may grow to. Node 20.15 and later know it. */
export const NO_RESERVATION = '--disable-wasm-trap-handler';

let limit: number | undefined;

/** In bytes. Only Linux enforces one. */
export function addressSpaceLimit(): number {
  try {
    limit ??= Number(/^Max address space +(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1'))?.[1] ?? Infinity);
  } catch {
    limit = Infinity;
  }
  return limit;
}

/** How far a kernel's memory may grow. Under a limit, one that reserved all that it could would leave Node nothing. */
export function mostKernelMemory(): number {
  return Math.min(addressSpaceLimit() / 8, 4 * GB);
}

/** Node takes a gigabyte of addresses, and each thread half of one beside its kernel. Codecs and arrays need the rest. */
export function mostThreads(): number {
  return Math.floor((0.6 * addressSpaceLimit() - GB) / (mostKernelMemory() + GB / 2));
}

/** Explains V8's failure to make or grow a memory. Any other error is returned as it is. */
export function explainedReservation(error: unknown): unknown {
  const isLimited = addressSpaceLimit() < Infinity;
  // The kernel's allocator traps if its memory cannot grow.
  if (isLimited && /RuntimeError: unreachable|allocation failed/.test(String(error))) {
    const limit = byteSize(addressSpaceLimit());
    return new TwinsiftError(
      `this job has run out of the ${limit} of address space that it may use (ulimit -v).\nRaise the limit, or pass a lower --memory.`,
      { cause: error },
    );
  }
  if (!/Cannot allocate Wasm memory|could not allocate memory/.test(String(error))) return error;
  const cause = isLimited
    ? `this process may use only ${byteSize(addressSpaceLimit())} (ulimit -v)`
    : 'the system refuses that';
  return new TwinsiftError(
    `WebAssembly reserves up to ${byteSize(RESERVATION)} of address space for each thread, and ${cause}.\n` +
      `Raise the limit, use fewer --threads, or set NODE_OPTIONS=${NO_RESERVATION} on Node 20.15 or later.`,
    { cause: error },
  );
}
