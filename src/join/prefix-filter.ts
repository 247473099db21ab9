// Prefix filtering (Bayardo, Ma and Srikant, 2007; Xiao and others, 2008). Two sets that match share a good part of
// their mass, so with features ordered from rare to common, the first that they share comes early in both.
// Boilerplate is ranked last, and so at worst lands in the tails.

import type { Scorer } from '../measures/scorer.js';
import { Growing } from '../structures/arrays.js';
import { SINGLETON, type FeatureSets } from '../structures/feature-sets.js';
import { accumulate } from '../structures/sparse-rows.js';
import type { Keys } from './keys.js';

/** Ranks the features from the rarest among the included records. Those that fewer than two have get -1. */
function rankByRarity(
  { offsets, items, vocabulary, parts }: FeatureSets,
  part: number,
  included: Uint8Array,
): { ranks: Int32Array; count: number } {
  const ranks = new Int32Array(vocabulary);
  for (let record = 0, set = part; record < included.length; record++, set += parts) {
    if (included[record]) for (let i = offsets[set]; i < offsets[set + 1]; i++) ranks[items[i]]++;
  }
  ranks[SINGLETON] = 0;
  const next = new Int32Array(included.length + 2);
  for (let feature = 0; feature < vocabulary; feature++) if (ranks[feature] > 1) next[ranks[feature] + 1]++;
  const count = accumulate(next)[included.length + 1];
  for (let feature = 0; feature < vocabulary; feature++)
    ranks[feature] = ranks[feature] > 1 ? next[ranks[feature]]++ : -1;
  return { ranks, count };
}

/** The prefixes of the included records. Two of them share a key if this part scores the scorer's threshold. */
export function prefixKeys({ sets, similarities, threshold }: Scorer, part: number, included: Uint8Array): Keys {
  const { ranks, count: keyCount } = rankByRarity(sets, part, included);
  const similarity = similarities[part];
  const offsets = new Int32Array(included.length + 1);
  const items = new Growing(Int32Array);
  const suffixMasses = new Growing(Float32Array);
  const massOfRank = new Float64Array(similarity.massOf ? keyCount : 0);
  let ranked = new Int32Array(0);

  for (let record = 0, set = part; record < included.length; offsets[++record] = items.length, set += sets.parts) {
    if (!included[record]) continue;
    const end = sets.offsets[set + 1];
    if (ranked.length < end - sets.offsets[set]) ranked = new Int32Array(2 * (end - sets.offsets[set]));
    let length = 0;
    let suffixMass = 0;
    for (let i = sets.offsets[set]; i < end; i++) {
      const rank = ranks[sets.items[i]];
      if (rank < 0) continue;
      ranked[length++] = rank;
      suffixMass += similarity.massOf ? (massOfRank[rank] = similarity.massOf(i)) : 1;
    }
    const { prefix, head } = similarity.leastSuffixMass!(set, threshold);
    if (suffixMass < prefix) continue;
    ranked.subarray(0, length).sort();
    for (let i = 0; i < length && suffixMass >= prefix; i++) {
      items.push(ranked[i] * 2 + (suffixMass >= head ? 0 : 1));
      suffixMasses.push(suffixMass);
      suffixMass -= similarity.massOf ? massOfRank[ranked[i]] : 1;
    }
  }
  return { offsets, items: items.view(), keyCount, prefix: { part, suffixMass: suffixMasses.view() } };
}
