// Prebuilt encoders. They are optional packages, so each use has a slower way beside it.

import { createRequire } from 'node:module';

interface Snappy {
  compress(input: Uint8Array): Promise<Buffer>;
}

interface Zstd {
  Encoder: new (level: number) => { encode(input: Buffer): Promise<Buffer>; encodeSync(input: Buffer): Buffer };
}

/** Returns a function that gives the package, or undefined if it is not installed or has no binary for this system. */
function optional<Exports>(name: string): () => Exports | undefined {
  let loaded: { exports: Exports | undefined } | undefined;
  const load = (): Exports | undefined => {
    try {
      return process.env.TWINSIFT_NO_NATIVE ? undefined : (createRequire(import.meta.url)(name) as Exports);
    } catch {
      return undefined;
    }
  };
  return () => (loaded ??= { exports: load() }).exports;
}

export const nativeSnappy = optional<Snappy>('snappy');
export const nativeZstd = optional<Zstd>('@toondepauw/node-zstd');
