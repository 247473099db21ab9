// The unit vector on hand: the terms that it shares with any other, and its prefix among them. A term's mass is the
// square of its weight.

import { Region } from '../region';
import { ranks } from './ranks';

/** Compares as a u64, by rank. */
@unmanaged
export class Term {
  mass: f32;
  rank: u32;
}

export const TERM_SIZE: usize = 8;

const vector = new Region();
const terms = new Region();

/** The terms lie from `termsStart` to `termsEnd`: a heap by rank, and from `heapEnd` on the prefix, rarest last. */
export let termsStart: usize = 0;
export let heapEnd: usize = 0;
export let termsEnd: usize = 0;
/** Of all these terms, and of the heaviest. */
export let sharedMass: f64 = 0;
export let mostMass: f32 = 0;
/** At the rarest term that two matching vectors share, their suffix masses multiply to this, and one has `headMass`. */
export let leastProduct: f64 = 0;
export let headMass: f64 = 0;

/** Room for the host to put a vector's features and weights. */
export function reserveVector(size: usize): usize {
  return vector.reserve(size);
}

export function prefixLength(): usize {
  return (termsEnd - heapEnd) / TERM_SIZE;
}

/** Lets a term sink from `offset` in a heap of `size` bytes. */
function siftDown(first: usize, size: usize, offset: usize, term: u64): void {
  for (let child = (offset << 1) + TERM_SIZE; child < size; offset = child, child = (child << 1) + TERM_SIZE) {
    const left = load<u64>(first + child);
    const right = load<u64>(first + child, TERM_SIZE);
    child += (usize(right < left) & usize(child + TERM_SIZE < size)) << 3;
    const rarer = load<u64>(first + child);
    if (term < rarer) break;
    store<u64>(first + offset, rarer);
  }
  store<u64>(first + offset, term);
}

/** A prefix is a small part of a vector, so a heap finds it sooner than a sort would. */
function takePrefix(leastMass: f64): void {
  const first = termsStart;
  let size = termsEnd - first;
  for (let offset = (size >> 4) << 3; offset > 0;) {
    offset -= TERM_SIZE;
    inline.always(siftDown(first, size, offset, load<u64>(first + offset)));
  }
  for (let suffixMass = sharedMass; size > 0 && suffixMass >= leastMass;) {
    const rarest = load<u64>(first);
    suffixMass -= changetype<Term>(first).mass;
    size -= TERM_SIZE;
    inline.always(siftDown(first, size, 0, load<u64>(first + size)));
    store<u64>(first + size, rarest);
  }
  heapEnd = first + size;
}

/** Takes u32 features with f64 weights. The prefix has the terms whose suffix mass is at least `prefix`. */
export function takeVector(features: usize, weights: usize, count: usize, prefix: f64, head: f64, product: f64): void {
  const first = terms.reserve(count * TERM_SIZE);
  const end = first + count * TERM_SIZE;
  const rankOf = ranks.start;
  // A loop of its own, in which no step waits for the rank before.
  for (let at = first; at < end; at += TERM_SIZE, features += 4, weights += 8) {
    const weight = load<f64>(weights);
    const rank = load<u32>(rankOf + (load<u32>(features) << 2));
    store<u64>(at, ((<u64>rank) << 32) | reinterpret<u32>(<f32>(weight * weight)));
  }
  let out = first;
  let sum: f64 = 0;
  // Floats that are not negative compare as their bits do.
  let most: u32 = 0;
  for (let at = first; at < end; at += TERM_SIZE) {
    const term = load<u64>(at);
    const isShared = u32(<i64>term >= 0);
    const mass = <u32>term * isShared;
    store<u64>(out, term);
    out += isShared << 3;
    sum += reinterpret<f32>(mass);
    most = max(most, mass);
  }
  termsStart = first;
  termsEnd = out;
  sharedMass = sum;
  mostMass = reinterpret<f32>(most);
  leastProduct = product;
  headMass = head;
  takePrefix(prefix);
}
