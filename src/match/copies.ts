// Records with the same features are matched as one, and told apart again in the results.

import { findBuckets } from './buckets.js';
import { groupBy, Growing, sequence } from './lists.js';
import { MatchList, type Matches } from './matches.js';

/** For each record, the first one with the same features, which is mostly itself. */
export type Originals = Int32Array;

/** Records count as the same if they agree in every column of hashes. */
export function findOriginals([key, ...others]: Uint32Array[], positions: Int32Array): Originals {
  const originals = sequence(key.length);
  const { offsets, items } = findBuckets(key, positions);
  for (let bucket = 0; bucket + 1 < offsets.length; bucket++) {
    const distinct: number[] = [];
    for (const position of items.subarray(offsets[bucket], offsets[bucket + 1])) {
      const original = distinct.find((earlier) => others.every((column) => column[earlier] === column[position]));
      if (original === undefined) distinct.push(position);
      else originals[position] = original;
    }
  }
  return originals;
}

const BATCH_SIZE = 4096;
const NONE = -1;

/** All matching pairs in order of position, from the matches among originals. Lazy, as n copies make n²/2 pairs. */
export function* expandPairs({ a, b, scores }: Matches, originals: Originals): Generator<Matches> {
  const count = originals.length;
  // For each original, the first of its records that is yet to come, and for each record the next such.
  const upcoming = new Int32Array(count).fill(NONE);
  const following = new Int32Array(count);
  for (let position = count - 1; position >= 0; position--) {
    following[position] = upcoming[originals[position]];
    upcoming[originals[position]] = position;
  }
  const forwards = groupBy(a, count);
  const backwards = groupBy(
    b.map((later, i) => (following[a[i]] === NONE ? NONE : later)),
    count,
  );

  const partners = new Growing(Int32Array);
  const scoreOf = new Float64Array(count);
  const meet = (original: number, score: number): void => {
    if (upcoming[original] !== NONE) scoreOf[original] = score;
    for (let partner = upcoming[original]; partner !== NONE; partner = following[partner]) partners.push(partner);
  };

  const batch = new MatchList();
  for (let position = 0; position < count; position++) {
    const original = originals[position];
    upcoming[original] = following[position];
    meet(original, 1);
    for (let i = forwards.offsets[original]; i < forwards.offsets[original + 1]; i++) {
      meet(b[forwards.items[i]], scores[forwards.items[i]]);
    }
    for (let i = backwards.offsets[original]; i < backwards.offsets[original + 1]; i++) {
      meet(a[backwards.items[i]], scores[backwards.items[i]]);
    }
    if (partners.length === 0) continue;
    for (const partner of partners.view().sort()) {
      batch.push(position, partner, scoreOf[originals[partner]]);
      if (batch.length === BATCH_SIZE) yield batch.take();
    }
    partners.length = 0;
  }
  yield batch.take();
}

/** For each record, the first record of its group and its score to that one. */
export interface Grouping {
  leaders: Int32Array;
  scores: Float64Array;
}

/** Groups of all records, from each original's tie to its leader. A copy goes where its original went. */
export function expandGroups(ties: Matches, originals: Originals): Grouping {
  const leaders = sequence(originals.length);
  const scores = new Float64Array(originals.length).fill(1);
  ties.b.forEach((member, i) => {
    leaders[member] = ties.a[i];
    scores[member] = ties.scores[i];
  });
  for (let position = 0; position < originals.length; position++) {
    leaders[position] = leaders[originals[position]];
    scores[position] = scores[originals[position]];
  }
  return { leaders, scores };
}

/** The groups of two or more in order of position, as (leader, member) with the leader's own row first. */
export function* listGroups({ leaders, scores }: Grouping): Generator<Matches> {
  const { offsets, items } = groupBy(leaders, leaders.length);
  const batch = new MatchList();
  for (let leader = 0; leader < leaders.length; leader++) {
    if (offsets[leader + 1] - offsets[leader] < 2) continue;
    for (let i = offsets[leader]; i < offsets[leader + 1]; i++) {
      batch.push(leader, items[i], scores[items[i]]);
      if (batch.length === BATCH_SIZE) yield batch.take();
    }
  }
  yield batch.take();
}
