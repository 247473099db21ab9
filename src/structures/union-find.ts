import { Growing, sequence } from './arrays.js';
import type { SparseRows } from './sparse-rows.js';

/** Disjoint sets of the numbers below `size`. The root of a set is its lowest member. */
export class UnionFind {
  readonly #parents: Int32Array;
  /** The members that are not the lowest of their set. */
  readonly #joined = new Growing(Int32Array);

  constructor(size: number) {
    this.#parents = sequence(size);
  }

  find(member: number): number {
    const parents = this.#parents;
    while (parents[member] !== member) member = parents[member] = parents[parents[member]];
    return member;
  }

  union(one: number, other: number): void {
    const parents = this.#parents;
    if (parents[one] === parents[other]) return;
    const a = this.find(one);
    const b = this.find(other);
    if (a === b) return;
    parents[Math.max(a, b)] = Math.min(a, b);
    this.#joined.push(Math.max(a, b));
  }

  /** The sets of two or more, each in order. */
  list(): SparseRows {
    // A member and its set sort together as one 64-bit number.
    const pairs = new Int32Array(2 * this.#joined.length);
    this.#joined.view().forEach((member, i) => {
      pairs[2 * i] = member;
      pairs[2 * i + 1] = this.find(member);
    });
    new BigUint64Array(pairs.buffer).sort();
    const offsets = new Growing(Int32Array);
    const items = new Growing(Int32Array);
    for (let i = 0; i < pairs.length; i += 2) {
      if (i === 0 || pairs[i + 1] !== pairs[i - 1]) {
        offsets.push(items.length);
        items.push(pairs[i + 1]);
      }
      items.push(pairs[i]);
    }
    offsets.push(items.length);
    return { offsets: offsets.view(), items: items.view() };
  }
}
