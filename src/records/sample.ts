// `--sample`: a choice of records that depends only on the seed and their places.

/** A share of the records, or so many of them. */
export type Sample = { fraction: number } | { count: number };

function scramble(x: number): number {
  x = Math.imul(x ^ (x >>> 16), 0x7feb352d);
  x = Math.imul(x ^ (x >>> 15), 0x846ca68b);
  return (x ^ (x >>> 16)) >>> 0;
}

/** A number below 2^32 that no other place draws. The lowest lots are in the sample. */
export function lotOf(place: number, seed: number): number {
  return scramble(scramble(place) + scramble((seed % 2 ** 32) + scramble(Math.floor(seed / 2 ** 32) + 1)));
}

/** The lots below this are in the sample. `lots` gets sorted. */
export function lotLimit(sample: Sample, lots: Uint32Array): number {
  if ('fraction' in sample) return sample.fraction * 2 ** 32;
  return sample.count < lots.length ? lots.sort()[sample.count] : Infinity;
}
