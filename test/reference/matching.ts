// Pairs, groups and neighbours, by looking at every pair.

import type { Text } from './features.js';
import { comparison, type ScoreOptions } from './measures.js';

/** Two positions and their score. */
export type Row = [a: number, b: number, similarity: number];

/** The score of every pair, as `scores[later][earlier]`. */
export type Scores = number[][];

export interface Rule {
  threshold: number;
  /** What else a match needs, such as a shared band under `lsh`. */
  isCandidate?: (a: number, b: number) => boolean;
}

export function scoreAll(texts: readonly Text[], options: ScoreOptions = {}): Scores {
  const compare = comparison(texts, options);
  return texts.map((_, b) => Array.from({ length: b }, (_, a) => compare(a, b).similarity));
}

function isMatch(scores: Scores, { threshold, isCandidate = () => true }: Rule, a: number, b: number): boolean {
  return scores[b][a] > 0 && scores[b][a] >= threshold && isCandidate(a, b);
}

export function matchingPairs(scores: Scores, rule: Rule): Row[] {
  const rows: Row[] = [];
  for (let a = 0; a < scores.length; a++) {
    for (let b = a + 1; b < scores.length; b++) if (isMatch(scores, rule, a, b)) rows.push([a, b, scores[b][a]]);
  }
  return rows;
}

/** For each record, the first kept record that it matches, or else itself. */
function directLeaders(scores: Scores, rule: Rule): number[] {
  const kept: number[] = [];
  return scores.map((_, record) => {
    const leader = kept.find((earlier) => isMatch(scores, rule, earlier, record));
    if (leader === undefined) kept.push(record);
    return leader ?? record;
  });
}

/** For each record, the first one that a chain of matches leads to. */
function connectedLeaders(scores: Scores, rule: Rule): number[] {
  let leaders = scores.map((_, record) => record);
  for (const [a, b] of matchingPairs(scores, rule)) {
    const first = Math.min(leaders[a], leaders[b]);
    const other = Math.max(leaders[a], leaders[b]);
    if (first !== other) leaders = leaders.map((leader) => (leader === other ? first : leader));
  }
  return leaders;
}

/** The groups of two or more, as rows of first record and member. */
export function groupRows(scores: Scores, rule: Rule, link: 'direct' | 'connected'): Row[] {
  const leaders = link === 'direct' ? directLeaders(scores, rule) : connectedLeaders(scores, rule);
  return leaders
    .map((leader, record): Row => [leader, record, leader === record ? 1 : scores[record][leader]])
    .filter(([leader]) => leaders.lastIndexOf(leader) !== leader)
    .sort(([one], [other]) => one - other);
}

/** The receipts of `dedup`, as rows of kept and removed record. */
export function removalRows(scores: Scores, rule: Rule): Row[] {
  return directLeaders(scores, rule).flatMap((leader, record): Row[] =>
    leader === record ? [] : [[leader, record, scores[record][leader]]],
  );
}

/** The best `count` rows, best first. Ties go to the lower position. */
export function best(rows: readonly Row[], count: number): Row[] {
  return [...rows].sort((one, other) => other[2] - one[2] || one[0] - other[0] || one[1] - other[1]).slice(0, count);
}

/** The `k` nearest of one record, as rows of query and neighbour. */
export function nearestRows(scores: Scores, rule: Rule, query: number, k: number): Row[] {
  const rows = scores.flatMap((_, other): Row[] => {
    const [a, b] = [Math.min(query, other), Math.max(query, other)];
    return a !== b && isMatch(scores, rule, a, b) ? [[query, other, scores[b][a]]] : [];
  });
  return best(rows, k);
}

/** The matches between the records before `boundary` and the rest. */
export function crossingPairs(scores: Scores, rule: Rule, boundary: number): Row[] {
  return matchingPairs(scores, rule).filter(([a, b]) => a < boundary && b >= boundary);
}
