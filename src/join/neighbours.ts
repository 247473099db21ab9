// The k nearest of each record. A proposer names the records that may be among them, and the scorer decides.

import { Best } from '../structures/top-k.js';
import { bucketKeys, shareBand, type Banded } from './keys.js';
import { groupBy } from '../structures/sparse-rows.js';
import { MatchList, type Matches } from '../structures/matches.js';
import { overlapScore, type Base } from '../measures/overlap/similarity.js';
import { postingsOf } from '../structures/postings.js';
import type { Scorer } from '../measures/scorer.js';
import { recordCount, SLACK, type FeatureSets } from '../records/feature-sets.js';

/** Has every record considered that has a part which may score `floor()` with `x`. The floor rises as it goes. */
export type Proposer = (x: number, consider: (y: number) => void, floor: () => number) => void;

export function bruteProposer(sets: FeatureSets): Proposer {
  return (_, consider) => {
    for (let y = 0, count = recordCount(sets); y < count; y++) consider(y);
  };
}

/** Those that share a band. */
export function bucketProposer(bandKeys: Banded): Proposer {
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

/** Counts the features that each record shares with `x`, through their postings. */
export function overlapProposer(sets: FeatureSets, base: Base): Proposer {
  const { offsets, records } = postingsOf(sets);
  const shared = new Int32Array(recordCount(sets));
  const touched = new Int32Array(shared.length);
  const size = (set: number): number => sets.offsets[set + 1] - sets.offsets[set];
  return (x, consider, floor) => {
    for (let part = 0, set = x * sets.parts; part < sets.parts; part++, set++) {
      let count = 0;
      for (let i = sets.offsets[set]; i < sets.offsets[set + 1]; i++) {
        for (let j = offsets[sets.items[i]], end = offsets[sets.items[i] + 1]; j < end; j++) {
          if (shared[records[j]]++ === 0) touched[count++] = records[j];
        }
      }
      for (let i = 0; i < count; i++) {
        const y = touched[i];
        if (overlapScore(base, shared[y], size(set), size(y * sets.parts + part)) >= floor() - SLACK) consider(y);
        shared[y] = 0;
      }
    }
  };
}

/** Rows of (query, neighbour), each query's best first. Yields now and then how many queries are done. */
export function* nearest(
  queries: Iterable<number>,
  k: number,
  scorer: Scorer,
  propose: Proposer,
): Generator<number, Matches> {
  const { threshold } = scorer.criteria;
  const met = new Int32Array(recordCount(scorer.sets)).fill(-1);
  const found = new MatchList();
  const best = new Best(k);
  let x = 0;
  const floor = (): number => scorer.threshold;
  const consider = (y: number): void => {
    if (met[y] === x) return;
    met[y] = x;
    const score = scorer.match(x, y);
    if (score > 0 && best.offer(x, y, score)) scorer.threshold = Math.max(threshold, best.floor);
  };

  let done = 0;
  for (x of queries) {
    met[x] = x;
    scorer.threshold = threshold;
    propose(x, consider, floor);
    best.drainInto(found);
    if (++done % 16 === 0) yield done;
  }
  return found.take();
}
