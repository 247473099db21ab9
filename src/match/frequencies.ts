// Document frequencies, gathered batch by batch.

import { inverseFrequency, type Weighting } from './cosine.js';
import { LONER } from './sets.js';
import { renumber, Vocabulary, type LonerFilter, type Terms } from './vocabulary.js';

/** What a batch adds to the counts. */
export interface Tally extends Terms {
  /** For each part, how many records have it. */
  partCounts: number[];
}

export class Frequencies {
  readonly vocabulary = new Vocabulary();
  readonly #partCounts = [0, 0];
  #frequencies = new Int32Array(0);

  /** Returns the shared number of each of the batch's. */
  add(tally: Tally, filter?: LonerFilter): Int32Array {
    const numbers = renumber(tally, this.vocabulary, filter);
    if (this.#frequencies.length < this.vocabulary.size) {
      const larger = new Int32Array(2 * this.vocabulary.size);
      larger.set(this.#frequencies);
      this.#frequencies = larger;
    }
    for (let term = 0; term < numbers.length; term++) this.#frequencies[numbers[term]] += tally.frequencies[term];
    this.#frequencies[LONER] = 1;
    tally.partCounts.forEach((count, part) => (this.#partCounts[part] += count));
    return numbers;
  }

  /** For each part, the idf of each feature by its shared number. */
  idfs(weighting: Weighting, parts: number): Float64Array[] {
    const frequencies = this.#frequencies.subarray(0, this.vocabulary.size);
    return this.#partCounts
      .slice(0, parts)
      .map((count) => new Float64Array(frequencies).map((frequency) => inverseFrequency(weighting, count, frequency)));
  }
}
