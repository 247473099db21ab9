// Groups, from each original's tie to the first record of its group.

import type { Originals } from './copies.js';
import { groupBy, sequence } from './lists.js';
import { BATCH_SIZE, MatchList, type Matches } from './matches.js';

/** For each record, the first record of its group and its score to that one. */
export interface Grouping {
  leaders: Int32Array;
  scores: Float64Array;
}

/**
 * Groups of all records, from each original's tie to its leader. A copy goes where its original went.
 * With two sides, a copy is no match of its original, and so stays if that does.
 */
export function expandGroups(ties: Matches, originals: Originals, twoSides: boolean): Grouping {
  const leaders = sequence(originals.length);
  const scores = new Float64Array(originals.length).fill(1);
  ties.b.forEach((member, i) => {
    leaders[member] = ties.a[i];
    scores[member] = ties.scores[i];
  });
  for (let position = 0; position < originals.length; position++) {
    const original = originals[position];
    if (twoSides && leaders[original] === original) continue;
    leaders[position] = leaders[original];
    scores[position] = scores[original];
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
