// `--sample`: a choice of records that depends only on the seed and their positions.

import { Status } from '../kernel/codes.js';
import { concatenateArrays } from '../structures/arrays.js';
import { bySide, type Collection } from './collection.js';

/** A share of the records, or so many of them. */
export type Sample = { fraction: number } | { count: number };

function scramble(x: number): number {
  x = Math.imul(x ^ (x >>> 16), 0x7feb352d);
  x = Math.imul(x ^ (x >>> 15), 0x846ca68b);
  return (x ^ (x >>> 16)) >>> 0;
}

/** A number below 2^32 that no other position has. The records with the lowest are in the sample. */
export function samplingHash(place: number, seed: number): number {
  return scramble(scramble(place) + scramble((seed % 2 ** 32) + scramble(Math.floor(seed / 2 ** 32) + 1)));
}

/** The hashes below this are in the sample. `hashes` gets sorted. */
export function hashLimit(sample: Sample, hashes: Uint32Array): number {
  if ('fraction' in sample) return sample.fraction * 2 ** 32;
  return sample.count < hashes.length ? hashes.sort()[sample.count] : Infinity;
}

/** Marks as unsampled the records whose hash is not below their side's limit. Positions count from `first`. */
export function keepSample(collection: Collection, limits: readonly number[], seed: number, first = 0): void {
  const { statuses, boundary = Infinity } = collection;
  for (let index = 0; index < statuses.length; index++) {
    if (statuses[index] === Status.Compared && samplingHash(first + index, seed) >= limits[+(index >= boundary)])
      statuses[index] = Status.Unsampled;
  }
}

/** Draws among the records that would be compared, on each side apart. */
export function drawSample(collection: Collection, sample: Sample, seed: number): void {
  const sides = bySide(collection, collection.positionsWith(Status.Compared));
  const hashesOf = (side: Int32Array): Uint32Array => new Uint32Array(side).map((at) => samplingHash(at, seed));
  const limits = sides.map((side) => hashLimit(sample, hashesOf(side)));
  keepSample(collection, limits, seed);
}

/** Some of these numbers, in their order. */
export function sampleOf(numbers: Int32Array, sample: Sample, seed: number): Int32Array {
  const hashOf = (number: number): number => samplingHash(number, seed);
  const limit = hashLimit(sample, Uint32Array.from(numbers, hashOf));
  return numbers.filter((number) => hashOf(number) < limit);
}

/** Some of the compared records of each side, by position. A smaller sample lies within a larger one. */
export function samplePositions(collection: Collection, sample: Sample, seed: number): Int32Array {
  const sides = bySide(collection, collection.positionsWith(Status.Compared)).map((side) =>
    sampleOf(side, sample, seed),
  );
  return concatenateArrays(Int32Array, sides);
}
