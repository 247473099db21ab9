// Has the first pass look each record up among sets that the kernel holds.

import { sharedArray } from '../structures/arrays.js';
import { HeldArray, HIT_SIZE } from './codes.js';
import type { KernelInstance } from './instance.js';

/** The records to look for. It can be posted to a worker. */
export interface HeldSets {
  /** Tells it from others, so that a kernel takes it in only once. */
  key: number;
  /** Each record's scope, which is 0 without `--within`. */
  scopes: Float64Array;
  /** The distinct features of each set, as their low and high halves. Set `record * parts + part` is that part's. */
  features: Int32Array;
  /** Where each set starts among them, and where the last one ends. */
  offsets: Int32Array;
  /** Where each set's prefix ends. A record is a candidate for the texts that have a feature of a prefix. */
  prefixEnds: Int32Array;
}

/** A share is of the held record's features in that part, and NaN if either record lacks the part. */
export type HitListener = (index: number, held: number, prose: number, code: number) => void;

export class Lookup {
  #key: number | undefined;

  constructor(private readonly instance: KernelInstance) {}

  /** Starts on new sets. */
  open(): void {
    this.#key = undefined;
    this.instance.call.openHeld();
  }

  /** Adds each part of the features made last in turn. Returns where its set ends. */
  add(part: number): number {
    return this.instance.call.addHeld(part);
  }

  /** The features of the sets, in shared memory, with the rarest in each one's prefix. */
  takeFeatures({ offsets, prefixEnds }: Pick<HeldSets, 'offsets' | 'prefixEnds'>): Int32Array {
    const { call } = this.instance;
    call.countHeld();
    prefixEnds.forEach((end, set) => call.putRarestFirst(offsets[set], end, offsets[set + 1]));
    const features = sharedArray(Int32Array, 2 * offsets[prefixEnds.length]);
    new Uint8Array(features.buffer).set(this.instance.bytes(call.heldFeatureAddress(), features.byteLength));
    return features;
  }

  /** The blocks that `scan` fills get hits instead of sketches. A hit has the share `least` in some part. */
  during<Result>(held: HeldSets, least: number, scan: () => Result): Result {
    if (held.key !== this.#key) this.#hold(held);
    this.instance.call.setLookingUp(true, least);
    try {
      return scan();
    } finally {
      this.instance.call.setLookingUp(false, 0);
    }
  }

  /** Goes through the open block's hits in order of `index`, and returns how many pairs were scored to find them. */
  readHits(listener: HitListener): number {
    const { call } = this.instance;
    const { buffer, byteOffset, length } = this.instance.bytes(call.blockHits(), call.blockHitCount() * HIT_SIZE);
    const hits = new DataView(buffer, byteOffset, length);
    for (let at = 0; at < length; at += HIT_SIZE) {
      const [prose, code] = [hits.getFloat64(at + 8, true), hits.getFloat64(at + 16, true)];
      listener(hits.getInt32(at, true), hits.getInt32(at + 4, true), prose, code);
    }
    return call.blockScored() >>> 0;
  }

  #hold({ key, features, offsets, prefixEnds, scopes }: HeldSets): void {
    const { instance } = this;
    const write = (array: HeldArray, { buffer }: ArrayBufferView): void =>
      instance
        .bytes(instance.call.reserveHeld(array, buffer.byteLength), buffer.byteLength)
        .set(new Uint8Array(buffer));
    write(HeldArray.Features, features);
    write(HeldArray.Offsets, offsets);
    write(HeldArray.PrefixEnds, prefixEnds);
    write(HeldArray.Scopes, scopes);
    instance.call.indexHeld(scopes.length);
    this.#key = key;
  }
}
