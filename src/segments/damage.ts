// How damage to an index is noticed, and told.

import zlib from 'node:zlib';
import { InputError } from '../errors.js';

export class DamageError extends InputError {}

export function damaged(name: string, cause?: unknown): InputError {
  return new DamageError(`${name} is damaged.\nRestore it from a backup, or build it again from its sources.`, {
    cause,
  });
}

export function parsed<Value>(json: Buffer | string | undefined, name: string): Value {
  try {
    return JSON.parse(String(json)) as Value;
  } catch (error) {
    throw damaged(name, error);
  }
}

let remainders: Int32Array | undefined;

/** What zlib gives. Node has had that only since 20.15. */
export function plainCrc32(bytes: Uint8Array, start: number): number {
  remainders ??= new Int32Array(256).map((_, remainder) => {
    for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? 0xedb88320 : 0);
    return remainder;
  });
  let sum = ~start;
  for (let i = 0; i < bytes.length; i++) sum = (sum >>> 8) ^ remainders[(sum ^ bytes[i]) & 255];
  return ~sum >>> 0;
}

let crc32: typeof plainCrc32 | undefined;

/** A CRC-32 that starts from the number of the bytes' place, so that sound bytes in another place fail it too. */
export function checksumOf(bytes: Uint8Array, place = 0): number {
  crc32 ??= zlib.crc32 ?? plainCrc32;
  return bytes.length === 0 ? place >>> 0 : crc32(bytes, place >>> 0);
}
