// In place of stages 2 to 5, for a measure that holds the other side: the scan has found the matches already.

import { Status } from '../kernel/codes.js';
import type { Held, HoldRequest } from '../measures/measure.js';
import { readMatches } from '../records/block.js';
import type { Corpus } from '../records/collection.js';
import { firstAtLeast } from '../structures/arrays.js';
import { MatchList, NO_RECORD, type Matches } from '../structures/matches.js';
import { passagesOf } from '../text/inspect.js';
import type { Search } from './collapse.js';
import type { Leaders } from './group.js';

/** With no threshold, all that share a feature match. So the scan keeps just the best, unless some are ruled out later. */
export function holdRequest({ criteria, method }: Search, top: number | undefined, isSampled: boolean): HoldRequest {
  const keepsAll = criteria.threshold > 0 || isSampled || criteria.sameCodeLanguage;
  return { criteria, brute: method === 'brute', top: keepsAll ? undefined : top };
}

/**
 * (input record, held record) in order of position, with those of one record in one batch. `others` has the number
 * by which each held record is to go, or NO_RECORD if it takes no part.
 */
export function* matchesFound({ collection, pool }: Corpus, held: Held, others: Int32Array): Generator<Matches> {
  const { reader, kernel, detectLanguage } = pool.context;
  const languageOf = (position: number): string | null => {
    collection.scan(reader, position);
    return detectLanguage?.(passagesOf(kernel)) ?? null;
  };
  const batch = new MatchList();
  for (const { first, bytes } of collection.matches) {
    const { a, b, scores } = readMatches(bytes);
    let language: string | null = null;
    for (let i = 0; i < a.length; i++) {
      const position = first + a[i];
      if (collection.status(position) !== Status.Compared) continue;
      if (held.languages && a[i] !== a[i - 1]) language = languageOf(position);
      if (others[b[i]] === NO_RECORD || (held.languages && held.languages[b[i]] !== language)) continue;
      batch.push(position, others[b[i]], scores[i]);
    }
    if (batch.length > 0) yield batch.take();
  }
}

/** Leader edges: for each input record, the held one with which it scores best, and of equals the first. */
export function bestLeaders(batches: Iterable<Matches>): Matches {
  const edges = new MatchList();
  for (const { a, b, scores } of batches) {
    for (let i = 0, best = 0; i < a.length; i++) {
      if (a[i] !== a[best] || scores[i] > scores[best]) best = i;
      if (a[i] !== a[i + 1]) edges.push(b[best], a[best], scores[best]);
    }
  }
  return edges.view();
}

/** The groups that leader edges make, whose members ascend. It holds nothing for the records that match nothing. */
export function sparseGrouping({ a: leaders, b: members, scores }: Matches, count: number): Leaders {
  const ifMember = (position: number, values: ArrayLike<number>, otherwise: number): number => {
    const edge = firstAtLeast(members, position);
    return edge < members.length && members[edge] === position ? values[edge] : otherwise;
  };
  return {
    count,
    leaderOf: (position) => ifMember(position, leaders, position),
    scoreOf: (position) => ifMember(position, scores, 1),
    tally: () => ({ groups: new Set(leaders).size, members: members.length }),
  };
}
