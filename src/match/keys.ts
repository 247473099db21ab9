// Keys say which pairs are worth scoring: two records meet if they have a key in common.

import { findBuckets } from './buckets.js';
import { SLACK, type FeatureSets } from './jaccard.js';
import { accumulate, groupBy, Growing, sequence, type Lists } from './lists.js';

/**
 * Each record's keys. An item is `key * 2 + 1` in the tail of a prefix and `key * 2` otherwise, and two tails do not
 * meet. `reach` is the most features that the record can share with one that it first meets there.
 */
export interface Keys extends Lists {
  reach: Int32Array;
  keyCount: number;
}

/** Each record's key in each band, record after record. */
export interface BandKeys {
  keys: Uint32Array;
  bands: number;
}

export function shareBand({ keys, bands }: BandKeys, x: number, y: number): boolean {
  for (let band = 0; band < bands; band++) if (keys[x * bands + band] === keys[y * bands + band]) return true;
  return false;
}

/** Past this size, filtering a bucket by prefixes is cheaper than scoring all its pairs. */
const CROWDED = 64;

interface SmallBuckets {
  /** For each record, the numbers of its buckets. */
  ofRecord: Lists;
  count: number;
  /** 1 for the records that are in a crowded bucket too. */
  crowded: Uint8Array;
}

function smallBuckets({ keys, bands }: BandKeys, count: number): SmallBuckets {
  const everyone = sequence(count);
  const column = new Uint32Array(count);
  const crowded = new Uint8Array(count);
  const members = new Growing(Int32Array);
  const buckets = new Growing(Int32Array);
  let bucketCount = 0;
  for (let band = 0; band < bands; band++) {
    for (let record = 0; record < count; record++) column[record] = keys[record * bands + band];
    const { offsets, items } = findBuckets(column, everyone);
    for (let bucket = 0; bucket + 1 < offsets.length; bucket++, bucketCount++) {
      const isCrowded = offsets[bucket + 1] - offsets[bucket] > CROWDED;
      for (let i = offsets[bucket]; i < offsets[bucket + 1]; i++) {
        if (isCrowded) {
          crowded[items[i]] = 1;
        } else {
          members.push(items[i]);
          buckets.push(bucketCount);
        }
      }
    }
  }
  const { offsets, items } = groupBy(members.view(), count);
  const numbers = buckets.view();
  return { ofRecord: { offsets, items: items.map((i) => numbers[i]) }, count: bucketCount, crowded };
}

/** Numbers the features from the rarest among the chosen records. Those that fewer than two have get -1. */
function rankByRarity(
  { offsets, items, vocabulary }: FeatureSets,
  chosen: Uint8Array,
): { ranks: Int32Array; count: number } {
  const ranks = new Int32Array(vocabulary);
  for (let record = 0; record < chosen.length; record++) {
    if (chosen[record]) for (let i = offsets[record]; i < offsets[record + 1]; i++) ranks[items[i]]++;
  }
  const next = new Int32Array(chosen.length + 2);
  for (let feature = 0; feature < vocabulary; feature++) if (ranks[feature] > 1) next[ranks[feature] + 1]++;
  const count = accumulate(next)[chosen.length + 1];
  for (let feature = 0; feature < vocabulary; feature++)
    ranks[feature] = ranks[feature] > 1 ? next[ranks[feature]]++ : -1;
  return { ranks, count };
}

/**
 * Keys under which every matching pair that shares a band meets, or without bands every matching pair.
 *
 * A small bucket is a key. Other records get their rarest features as keys (prefix filtering: Bayardo, Ma and Srikant,
 * 2007; Xiao and others, 2008). A match needs a share t of each set, and 2t/(1 + t) of the smaller. So the rarest
 * common feature lies before the last t of both, in the prefix, and before the last 2t/(1 + t) of one, in its head.
 * Boilerplate is ranked last, and so at worst lands in the tails.
 */
export function candidateKeys(sets: FeatureSets, threshold: number, bandKeys: BandKeys | undefined): Keys {
  const count = sets.offsets.length - 1;
  const buckets = bandKeys && smallBuckets(bandKeys, count);
  const filtered = buckets?.crowded ?? new Uint8Array(count).fill(1);
  const rarity = filtered.includes(1) ? rankByRarity(sets, filtered) : undefined;
  const rankCount = rarity?.count ?? 0;

  const offsets = new Int32Array(count + 1);
  const items = new Growing(Int32Array);
  const reach = new Growing(Int32Array);
  const shared = new Growing(Int32Array);
  for (let record = 0; record < count; record++) {
    const size = sets.offsets[record + 1] - sets.offsets[record];
    for (let i = buckets?.ofRecord.offsets[record] ?? 0; buckets && i < buckets.ofRecord.offsets[record + 1]; i++) {
      items.push((rankCount + buckets.ofRecord.items[i]) * 2);
      reach.push(size);
    }
    if (rarity && filtered[record]) {
      shared.length = 0;
      for (let i = sets.offsets[record]; i < sets.offsets[record + 1]; i++) {
        if (rarity.ranks[sets.items[i]] >= 0) shared.push(rarity.ranks[sets.items[i]]);
      }
      const prefixReach = Math.max(threshold * size - SLACK, 1);
      const headReach = ((2 * threshold) / (1 + threshold)) * size - SLACK;
      const ranked = shared.length >= prefixReach ? shared.view().sort() : [];
      for (let i = 0; ranked.length - i >= prefixReach; i++) {
        items.push(ranked[i] * 2 + (ranked.length - i >= headReach ? 0 : 1));
        reach.push(ranked.length - i);
      }
    }
    offsets[record + 1] = items.length;
  }
  return { offsets, items: items.view(), reach: reach.view(), keyCount: rankCount + (buckets?.count ?? 0) };
}

/** One key for all, which rules nothing out: brute force. */
export function commonKey(count: number): Keys {
  return {
    offsets: sequence(count + 1),
    items: new Int32Array(count),
    reach: new Int32Array(count).fill(2 ** 31 - 1),
    keyCount: 1,
  };
}
