// Joins records by their keys. Each in turn meets the earlier ones under its keys, and is then filed under them.

import { Components } from './components.js';
import type { Jaccard } from './jaccard.js';
import { shareBand, type BandKeys, type Keys } from './keys.js';
import { accumulate, sequence } from './lists.js';
import { MatchList, type Matches } from './matches.js';

/** `pairs` finds every match. The others tie each member of a group to its first record. */
export type Goal = 'pairs' | 'direct' | 'connected';

/** How many entries are looked at between two reports of progress. */
const STRIDE = 1 << 18;

class Join {
  readonly matches = new MatchList();
  visited = 0;

  // An inverted index: list `k` is `records[starts[k]]` up to `records[ends[k]]`, in order of position.
  readonly #starts: Int32Array;
  readonly #ends: Int32Array;
  readonly #records: Int32Array;
  readonly #reach: Int32Array;
  /** For each record, the last one that it met. */
  readonly #met: Int32Array;
  /** For `direct`: the first kept record known to match the current one, and their score. */
  #leader = 0;
  #leaderScore = 0;
  /** For `connected`: the components so far, and for each entry a later one with only its component between them. */
  readonly components: Components;
  readonly #skips: Int32Array;

  constructor(
    readonly goal: Goal,
    readonly measure: Jaccard,
    readonly keys: Keys,
    readonly bandKeys: BandKeys | undefined,
  ) {
    const count = keys.offsets.length - 1;
    this.#starts = new Int32Array(keys.keyCount * 2 + 1);
    for (let i = 0; i < keys.items.length; i++) this.#starts[keys.items[i] + 1]++;
    this.#ends = accumulate(this.#starts).slice();
    this.#records = new Int32Array(keys.items.length);
    this.#reach = new Int32Array(keys.items.length);
    this.#met = new Int32Array(count).fill(-1);
    this.components = new Components(goal === 'connected' ? count : 0);
    this.#skips = sequence(goal === 'connected' ? keys.items.length + 1 : 0).subarray(1);
  }

  add(x: number): void {
    const { offsets, items, reach } = this.keys;
    this.#leader = x;
    for (let i = offsets[x]; i < offsets[x + 1]; i++) {
      this.#meet(x, reach[i], items[i] & ~1);
      if ((items[i] & 1) === 0) this.#meet(x, reach[i], items[i] | 1);
    }
    if (this.#leader !== x) {
      // Only kept records are filed, so a group costs as much as it has members.
      this.matches.push(this.#leader, x, this.#leaderScore);
      return;
    }
    for (let i = offsets[x]; i < offsets[x + 1]; i++) {
      const entry = this.#ends[items[i]]++;
      this.#records[entry] = x;
      this.#reach[entry] = reach[i];
    }
  }

  #meet(x: number, reach: number, list: number): void {
    const { goal, measure, bandKeys } = this;
    const records = this.#records;
    const met = this.#met;
    const end = this.#ends[list];
    for (let entry = this.#starts[list]; entry < end && records[entry] < this.#leader; entry++) {
      const y = records[entry];
      this.visited++;
      if (goal === 'connected' && this.components.find(x) === this.components.find(y)) {
        entry = this.#pastComponent(entry, end) - 1;
        continue;
      }
      if (met[y] === x) continue;
      met[y] = x;
      if (Math.min(reach, this.#reach[entry]) < measure.overlapNeeded(x, y)) continue;
      if (bandKeys && !shareBand(bandKeys, x, y)) continue;

      const score = measure.match(x, y);
      if (score === 0) continue;
      if (goal === 'pairs') this.matches.push(y, x, score);
      else if (goal === 'connected') this.components.join(x, y);
      else [this.#leader, this.#leaderScore] = [y, score];
    }
  }

  /** The next entry of another component. Components only ever merge, so the jump can be kept. */
  #pastComponent(entry: number, end: number): number {
    const component = this.components.find(this.#records[entry]);
    let next = this.#skips[entry];
    while (next < end && this.components.find(this.#records[next]) === component) next = this.#skips[next];
    return (this.#skips[entry] = next);
  }
}

/** Yields now and then how many records are done. With `bandKeys`, a match also needs a shared band. */
export function* join(goal: Goal, measure: Jaccard, keys: Keys, bandKeys?: BandKeys): Generator<number, Matches> {
  const count = keys.offsets.length - 1;
  const state = new Join(goal, measure, keys, bandKeys);
  for (let x = 0; x < count; x++) {
    state.add(x);
    if (state.visited < STRIDE) continue;
    state.visited = 0;
    yield x;
  }
  for (let x = 0; goal === 'connected' && x < count; x++) {
    const first = state.components.find(x);
    if (first !== x) state.matches.push(first, x, measure.score(x, first));
  }
  return state.matches.take();
}
