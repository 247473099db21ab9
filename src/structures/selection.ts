// Some records of a matrix, as a small matrix of their own.

import { concatenateArrays } from './arrays.js';
import { selectRows } from './embeddings.js';
import { SINGLETON, type FeatureSets } from './feature-sets.js';

/** The `queries` and then the `others`. Only scores with a query stay true, as all other features become singletons. */
export function selectRecords(sets: FeatureSets, queries: Int32Array, others: Int32Array): FeatureSets {
  const { parts } = sets;
  const records = concatenateArrays(Int32Array, [queries, others]);
  const offsets = new Int32Array(records.length * parts + 1);
  for (let set = 0; set + 1 < offsets.length; set++) {
    const source = records[Math.floor(set / parts)] * parts + (set % parts);
    offsets[set + 1] = offsets[set] + sets.offsets[source + 1] - sets.offsets[source];
  }
  const items = new Int32Array(offsets[records.length * parts]);
  const weights = sets.weights && new Float64Array(items.length);
  records.forEach((record, i) => {
    const [from, to] = [sets.offsets[record * parts], sets.offsets[(record + 1) * parts]];
    items.set(sets.items.subarray(from, to), offsets[i * parts]);
    weights?.set(sets.weights!.subarray(from, to), offsets[i * parts]);
  });

  const numbers = new Int32Array(sets.vocabulary);
  let vocabulary = SINGLETON + 1;
  for (let i = 0; i < offsets[queries.length * parts]; i++)
    if (items[i] !== SINGLETON) numbers[items[i]] ||= vocabulary++;
  for (let i = 0; i < items.length; i++) items[i] = numbers[items[i]];
  const scopes = sets.scopes && Float64Array.from(records, (record) => sets.scopes![record]);
  return {
    offsets,
    items,
    weights,
    parts,
    vocabulary,
    scopes,
    embeddings: sets.embeddings && selectRows(sets.embeddings, records),
  };
}
