// An index join. Each record in turn probes the inverted lists of its keys for earlier records, and is then added to them.

import { Meeting } from '../kernel/codes.js';
import type { PrefixIndex } from '../kernel/prefix-index.js';
import type { Scorer } from '../measures/scorer.js';
import { sequence } from '../structures/arrays.js';
import { recordCount } from '../structures/feature-sets.js';
import { MatchList, type Goal, type Matches } from '../structures/matches.js';
import { accumulate } from '../structures/sparse-rows.js';
import { TopK } from '../structures/top-k.js';
import { UnionFind } from '../structures/union-find.js';
import { bucketKeys, labelKeys, shareBand, type Banded, type Keys } from './keys.js';
import { prefixKeys } from './prefix-filter.js';

/** Every `of`th record from `index` on: one thread's share of the work. */
export interface Stripe {
  index: number;
  of: number;
}

export const WHOLE: Stripe = { index: 0, of: 1 };

export interface JoinPlan {
  goal: Goal;
  /** Whether every pair is a candidate. */
  brute: boolean;
  /** For `pairs`: keep only the best so many. */
  top?: number | undefined;
  /** The first record of the other side, if only pairs across count. */
  boundary?: number | undefined;
  /** For each record, a label that its candidates have too. Small components need no other keys. */
  labels?: Int32Array | undefined;
  /** Looks only for the matches of these records, so that threads can share a join. */
  stripe?: Stripe | undefined;
}

/** Gathers the pairs that a join finds: all of them, or the best. Then each one that gets in may raise the threshold. */
export class PairCollector {
  readonly matches = new MatchList();
  readonly #best: TopK | undefined;

  constructor(
    readonly scorer: Scorer,
    top: number | undefined,
  ) {
    this.#best = top === undefined ? undefined : new TopK(top);
  }

  add(x: number, y: number, score: number): void {
    if (!this.#best) this.matches.push(Math.min(x, y), Math.max(x, y), score);
    else if (this.#best.offer(Math.min(x, y), Math.max(x, y), score))
      this.scorer.threshold = Math.max(this.scorer.threshold, this.#best.floor);
  }

  take(): Matches {
    return (this.#best ?? this.matches).take();
  }
}

/** Past this size, filtering a bucket by prefixes is cheaper than scoring all its pairs. */
const CROWDED = 64;
/** How many entries are looked at between two reports of progress. */
const STRIDE = 1 << 16;

/** An inverted index: list `k` is `records[starts[k]]` up to `records[ends[k]]`, in order of position. */
class InvertedLists {
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  readonly records: Int32Array;
  readonly suffixMass: Float32Array;
  /** For `connected`: for each entry, a later one to skip to. All entries between are in its component. */
  readonly skips: Int32Array;

  constructor(
    readonly keys: Keys,
    goal: Goal,
  ) {
    const { items, keyCount, prefix } = keys;
    this.starts = new Int32Array(keyCount * 2 + 1);
    for (let i = 0; i < items.length; i++) this.starts[items[i] + 1]++;
    this.ends = accumulate(this.starts).slice();
    this.records = new Int32Array(items.length);
    this.suffixMass = new Float32Array(prefix ? items.length : 0);
    this.skips = sequence(goal === 'connected' ? items.length + 1 : 0).subarray(1);
  }

  add(record: number): void {
    const { offsets, items, prefix } = this.keys;
    for (let i = offsets[record]; i < offsets[record + 1]; i++) {
      const entry = this.ends[items[i]]++;
      this.records[entry] = record;
      if (prefix) this.suffixMass[entry] = prefix.suffixMass[i];
    }
  }
}

class Join extends PairCollector {
  readonly components: UnionFind;
  visited = 0;
  /** For each record, the last one that it was scored with. */
  readonly #met: Int32Array;
  /** For `direct`: the first kept record known to match the current one, and their score. */
  #leader = 0;
  #leaderScore = 0;

  constructor(
    readonly plan: JoinPlan,
    scorer: Scorer,
    readonly bandKeys: Banded | undefined,
    readonly count: number,
  ) {
    super(scorer, plan.top);
    this.#met = new Int32Array(count).fill(-1);
    this.components = new UnionFind(plan.goal === 'connected' ? count : 0);
  }

  /** Returns whether `x` is kept. */
  probe(x: number, indexes: readonly InvertedLists[], prefixIndex: PrefixIndex | undefined): boolean {
    this.#leader = this.count;
    if (prefixIndex) this.visited += prefixIndex.probe(x, this.scorer.threshold, (y) => this.#score(x, y));
    for (const index of indexes) {
      const { offsets, items, prefix } = index.keys;
      for (let i = offsets[x]; i < offsets[x + 1]; i++) {
        const suffixMass = prefix ? prefix.suffixMass[i] : 0;
        this.#meet(x, suffixMass, index, items[i] & ~1);
        if (prefix && (items[i] & 1) === 0) this.#meet(x, suffixMass, index, items[i] | 1);
      }
    }
    if (this.#leader < this.count) this.matches.push(this.#leader, x, this.#leaderScore);
    return this.#leader === this.count;
  }

  #meet(x: number, suffixMass: number, index: InvertedLists, list: number): void {
    const { scorer } = this;
    const { records } = index;
    const { parts } = scorer.sets;
    const part = index.keys.prefix?.part ?? -1;
    const connected = this.plan.goal === 'connected';
    const met = this.#met;
    const end = index.ends[list];
    for (let entry = index.starts[list]; entry < end && records[entry] < this.#leader; entry++) {
      const y = records[entry];
      this.visited++;
      if (connected && this.components.find(x) === this.components.find(y)) {
        entry = this.#pastComponent(index, entry, end) - 1;
        continue;
      }
      if (
        part >= 0 &&
        !scorer.similarities[part].mayMatch!(
          x * parts + part,
          y * parts + part,
          suffixMass,
          index.suffixMass[entry],
          scorer.threshold,
        )
      )
        continue;
      if (met[y] !== x) this.#score(x, y);
    }
  }

  #score(x: number, y: number): Meeting {
    if (this.#met[y] === x) return Meeting.Plain;
    this.#met[y] = x;
    const score = this.bandKeys && !shareBand(this.bandKeys, x, y) ? 0 : this.scorer.match(x, y);
    if (score === 0) return Meeting.Plain;
    switch (this.plan.goal) {
      case 'connected':
        this.components.union(x, y);
        return Meeting.Connected;
      case 'direct':
        [this.#leader, this.#leaderScore] = [y, score];
        return Meeting.Leader;
      case 'pairs':
        this.add(x, y, score);
        return Meeting.Plain;
    }
  }

  /** The next entry of another component. Components only ever merge, so the jump can be kept. */
  #pastComponent({ records, skips }: InvertedLists, entry: number, end: number): number {
    const component = this.components.find(records[entry]);
    let next = skips[entry];
    while (next < end && this.components.find(records[next]) === component) next = skips[next];
    return (skips[entry] = next);
  }
}

/** A harmonic mean is at most its larger part, so the prefixes of the two parts together miss no match. */
function keysFor({ brute, labels }: JoinPlan, scorer: Scorer, bandKeys: Banded | undefined): Keys[] {
  if (labels) return [labelKeys(labels)];
  const buckets = bandKeys && bucketKeys(bandKeys, scorer.threshold > 0 ? CROWDED : Infinity);
  const included = buckets?.crowded ?? new Uint8Array(recordCount(scorer.sets)).fill(1);
  if (brute) return [labelKeys(new Int32Array(included.length))];
  const prefixes = included.includes(1) ? scorer.similarities.map((_, part) => prefixKeys(scorer, part, included)) : [];
  return buckets ? [buckets.keys, ...prefixes] : prefixes;
}

/** Gives each record an edge to the first of its component. */
export function componentEdges(components: UnionFind, scorer: Scorer, edges: MatchList): void {
  for (let x = 0, count = recordCount(scorer.sets); x < count; x++) {
    const first = components.find(x);
    if (first !== x) edges.push(first, x, scorer.score(x, first));
  }
}

/**
 * Yields the number of records done, and matches once they are many. With `bandKeys`, a match must share a band. A
 * `prefixIndex` takes the place of all keys.
 */
export function* join(
  plan: JoinPlan,
  scorer: Scorer,
  bandKeys?: Banded,
  prefixIndex?: PrefixIndex,
): Generator<number | Matches, Matches> {
  const count = recordCount(scorer.sets);
  const { goal, boundary, stripe = WHOLE } = plan;
  const indexes = prefixIndex ? [] : keysFor(plan, scorer, bandKeys).map((keys) => new InvertedLists(keys, goal));
  const state = new Join(plan, scorer, bandKeys, count);
  const add = (record: number): void => {
    prefixIndex?.add(record, scorer.threshold);
    for (const index of indexes) index.add(record);
  };

  for (let other = boundary ?? count; other < count; other++) add(other);
  for (let x = 0; x < (boundary ?? count); x++) {
    // Only kept records are indexed, so a group takes time in proportion to its size.
    const isKept = x % stripe.of !== stripe.index || state.probe(x, indexes, prefixIndex);
    if (isKept && boundary === undefined) add(x);
    if (state.visited < STRIDE) continue;
    state.visited = 0;
    yield x;
    if (state.matches.length >= STRIDE) yield state.matches.take();
  }

  prefixIndex?.close();
  if (goal === 'connected') componentEdges(state.components, scorer, state.matches);
  return state.take();
}
