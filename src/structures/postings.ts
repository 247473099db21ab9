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
