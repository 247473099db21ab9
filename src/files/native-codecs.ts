// A prebuilt encoder of Zstandard. It is an optional package, so each use has a slower way beside it.

import { createRequire } from 'node:module';

interface Zstd {
  Encoder: new (level: number) => { encode(input: Buffer): Promise<Buffer>; encodeSync(input: Buffer): Buffer };
}

let loaded: { zstd: Zstd | undefined } | undefined;

function load(): Zstd | undefined {
  try {
    return process.env.TWINSIFT_NO_NATIVE
      ? undefined
      : (createRequire(import.meta.url)('@toondepauw/node-zstd') as Zstd);
  } catch {
    return undefined;
  }
}

/** Undefined if it is not installed, or has no binary for this system. */
export const nativeZstd = (): Zstd | undefined => (loaded ??= { zstd: load() }).zstd;
