// Rules stored records out without their text, by the bitmap filter of Sandes, Teodoro and Melo (2020).
//
// Each feature flips one bit of a record's bitmap. Shared features flip the same bits, so two sets differ in at least
// as many features as their bitmaps do in bits. No match is ever ruled out.

import type { TermCounts } from '../../kernel/sets.js';
import { harmonicMean } from '../../measures/similarity.js';
import { SLACK } from '../../structures/feature-sets.js';

const ADDRESS_BITS = 11;
const WORDS = (1 << ADDRESS_BITS) / 32;
/** For each part: how many features it has, and then its bits. */
const PART = 1 + WORDS;

/** How many bits are set in each group of four. */
function nibbleCounts(word: number): number {
  const pairs = (word - ((word >>> 1) & 0x55555555)) | 0;
  return (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
}

/** The bits that are set in four words. Three take two counts, as their sum and their carry. */
function bitCount(a: number, b: number, c: number, d: number): number {
  const carry = (a & b) | (c & (a ^ b));
  const nibbles = (nibbleCounts(a ^ b ^ c) + nibbleCounts(d)) | 0;
  const twos = nibbleCounts(carry) << 1;
  const bytes =
    (nibbles & 0x0f0f0f0f) + ((nibbles >>> 4) & 0x0f0f0f0f) + (twos & 0x0f0f0f0f) + ((twos >>> 4) & 0x0f0f0f0f);
  return Math.imul(bytes, 0x01010101) >>> 24;
}

export class BitmapFilter {
  /** By position, where its bitmap starts in `#words`. */
  readonly #starts = new Map<number, number>();
  #words = new Int32Array(0);
  #end = 0;

  constructor(private readonly parts: number) {}

  bitmapOf(terms: TermCounts): Int32Array {
    const bitmap = new Int32Array(this.parts * PART);
    for (let i = 0; i < (terms.length - 1) / 3; i++) {
      const start = i < terms[0] ? 0 : PART;
      const bit = Math.imul(terms[1 + 2 * i] ^ terms[2 + 2 * i], 0x9e3779b1) >>> (32 - ADDRESS_BITS);
      bitmap[start]++;
      bitmap[start + 1 + (bit >>> 5)] ^= 1 << (bit & 31);
    }
    return bitmap;
  }

  has(position: number): boolean {
    return this.#starts.has(position);
  }

  /** Bitmaps get 32 bytes for each feature of a batch, so 64 MB at most. Records past that are read each time. */
  isFull(batchFeatures: number): boolean {
    return this.#end + this.parts * PART > 8 * batchFeatures;
  }

  add(position: number, terms: TermCounts): void {
    const bitmap = this.bitmapOf(terms);
    if (this.#end + bitmap.length > this.#words.length) {
      const old = this.#words;
      this.#words = new Int32Array(Math.max(2 * old.length, 1 << 12));
      this.#words.set(old);
    }
    this.#words.set(bitmap, this.#end);
    this.#starts.set(position, this.#end);
    this.#end += bitmap.length;
  }

  forget(position: number): void {
    this.#starts.delete(position);
  }

  clear(): void {
    this.#starts.clear();
    this.#end = 0;
  }

  /** False only if the record's Jaccard score is sure to be below the threshold. */
  mayMatch(bitmap: Int32Array, position: number, threshold: number): boolean {
    const start = this.#starts.get(position);
    if (start === undefined) return true;
    const mostFor = (part: number): number =>
      !bitmap[part] || this.#words[start + part] === 0 ? NaN : this.#mostFor(bitmap, start, part);
    return harmonicMean(mostFor(0), this.parts > 1 ? mostFor(PART) : NaN) >= threshold - SLACK;
  }

  #mostFor(bitmap: Int32Array, start: number, part: number): number {
    const words = this.#words;
    const sizes = bitmap[part] + words[start + part];
    let differing = 0;
    for (let i = part + 1; i < part + PART; i += 4) {
      const at = start + i;
      differing += bitCount(
        bitmap[i] ^ words[at],
        bitmap[i + 1] ^ words[at + 1],
        bitmap[i + 2] ^ words[at + 2],
        bitmap[i + 3] ^ words[at + 3],
      );
    }
    return (sizes - differing) / (sizes + differing);
  }
}
