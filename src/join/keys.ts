// Keys say which pairs are worth scoring: two records meet if they have a key in common.

import { sequence } from '../structures/arrays.js';
import type { BandKeys, CandidateGenerator } from '../structures/feature-sets.js';
import { accumulate, groupBy, type SparseRows } from '../structures/sparse-rows.js';

/** Each record's keys. An item is `key * 2 + 1` in the tail of a prefix and `key * 2` otherwise. Two tails do not meet. */
export interface Keys extends SparseRows {
  keyCount: number;
  /** Where the keys are features: of which part, and the record's suffix mass at each. */
  prefix?: { part: number; suffixMass: Float32Array };
}

/** Band keys with their buckets, found for all bands at once. The odd equal key in two bands does no harm. */
export interface Banded extends BandKeys {
  buckets(): SparseRows;
  /** Where several tasks get the same records: whether this one verifies the pairs whose first shared key is `key`. */
  owns?: ((key: number) => boolean) | undefined;
}

export function shareBand({ keys, checks, bands, owns }: Banded, x: number, y: number): boolean {
  for (let i = x * bands, j = y * bands, end = i + bands; i < end; i++, j++) {
    if (keys[i] === keys[j] && checks[i] === checks[j]) return !owns || owns(keys[i]);
  }
  return false;
}

/** A key for each bucket of up to `most` records. `crowded` is 1 for the records of the larger ones. */
export function bucketKeys(
  { keys, bands, buckets: findBuckets }: Banded,
  most: number,
): { keys: Keys; crowded: Uint8Array } {
  const count = keys.length / bands;
  const buckets = findBuckets();
  const keyCount = buckets.offsets.length - 1;
  const crowded = new Uint8Array(count);
  const offsets = new Int32Array(count + 1);
  const bucketOf = new Int32Array(keys.length).fill(-1);
  for (let bucket = 0; bucket < keyCount; bucket++) {
    const isCrowded = buckets.offsets[bucket + 1] - buckets.offsets[bucket] > most;
    for (let i = buckets.offsets[bucket]; i < buckets.offsets[bucket + 1]; i++) {
      const record = (buckets.items[i] / bands) | 0;
      if (isCrowded) {
        crowded[record] = 1;
      } else {
        bucketOf[buckets.items[i]] = bucket * 2;
        offsets[record + 1]++;
      }
    }
  }
  return { keys: { offsets: accumulate(offsets), items: bucketOf.filter((item) => item >= 0), keyCount }, crowded };
}

/** One key for each label, which is below the number of records. With one label for all, that is brute force. */
export function labelKeys(labels: Int32Array): Keys {
  return { offsets: sequence(labels.length + 1), items: labels.map((label) => label * 2), keyCount: labels.length };
}

/** The records that share a band with the query. */
export function bucketCandidates(bandKeys: Banded): CandidateGenerator {
  const { offsets, items, keyCount } = bucketKeys(bandKeys, Infinity).keys;
  const members = groupBy(items, keyCount * 2);
  const owners = new Int32Array(items.length);
  for (let record = 0; record + 1 < offsets.length; record++) owners.fill(record, offsets[record], offsets[record + 1]);
  return (x, consider) => {
    for (const key of items.subarray(offsets[x], offsets[x + 1])) {
      for (let i = members.offsets[key]; i < members.offsets[key + 1]; i++) {
        if (shareBand(bandKeys, x, owners[members.items[i]])) consider(owners[members.items[i]]);
      }
    }
  };
}
