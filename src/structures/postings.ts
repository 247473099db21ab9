import { recordCount, SINGLETON, type FeatureSets } from './feature-sets.js';
import { accumulate } from './sparse-rows.js';

/** For each feature, the records that have it, and where it stands among the sets' items. */
export interface Postings {
  offsets: Int32Array;
  records: Int32Array;
  places: Int32Array;
}

/** How many of the sets have each feature. */
export function countSetsByFeature({ items, vocabulary }: FeatureSets): Int32Array {
  const frequencies = new Int32Array(vocabulary);
  for (let i = 0; i < items.length; i++) frequencies[items[i]]++;
  frequencies[SINGLETON] = 0;
  return frequencies;
}

/** Turns frequencies of up to `most` into ranks from the rarest, in place. A feature that no two sets have gets -1. */
export function rankByRarity(frequencies: Int32Array, most: number): { ranks: Int32Array; count: number } {
  const next = new Int32Array(most + 2);
  for (let feature = 0; feature < frequencies.length; feature++)
    if (frequencies[feature] > 1) next[frequencies[feature] + 1]++;
  const count = accumulate(next)[most + 1];
  for (let feature = 0; feature < frequencies.length; feature++)
    frequencies[feature] = frequencies[feature] > 1 ? next[frequencies[feature]]++ : -1;
  return { ranks: frequencies, count };
}

/** A feature is left out if its frequency is given as 0. */
export function postingsOf(sets: FeatureSets, frequencies = countSetsByFeature(sets)): Postings {
  const { items, parts } = sets;
  const offsets = new Int32Array(sets.vocabulary + 1);
  offsets.set(frequencies, 1);
  const next = accumulate(offsets).slice();
  const records = new Int32Array(offsets[sets.vocabulary]);
  const places = new Int32Array(records.length);
  for (let record = 0, count = recordCount(sets); record < count; record++) {
    for (let i = sets.offsets[record * parts]; i < sets.offsets[(record + 1) * parts]; i++) {
      if (frequencies[items[i]] === 0) continue;
      places[next[items[i]]] = i;
      records[next[items[i]]++] = record;
    }
  }
  return { offsets, records, places };
}
