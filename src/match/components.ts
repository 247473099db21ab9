import { sequence } from './lists.js';

/** Disjoint sets of the numbers below `size`. Each set goes by its lowest member. */
export class Components {
  readonly #parents: Int32Array;

  constructor(size: number) {
    this.#parents = sequence(size);
  }

  find(member: number): number {
    const parents = this.#parents;
    while (parents[member] !== member) member = parents[member] = parents[parents[member]];
    return member;
  }

  join(one: number, other: number): void {
    const a = this.find(one);
    const b = this.find(other);
    this.#parents[Math.max(a, b)] = Math.min(a, b);
  }
}
