import { firstAtLeast, groupBy, sequence, type Lists } from './lists.js';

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

  /** The sets that ascending `members` make up, each in order. */
  list(members: Int32Array): Lists {
    const firsts = members.filter((member) => this.#parents[member] === member);
    const { offsets, items } = groupBy(
      members.map((member) => firstAtLeast(firsts, this.find(member))),
      firsts.length,
    );
    return { offsets, items: items.map((index) => members[index]) };
  }

  join(one: number, other: number): void {
    const a = this.find(one);
    const b = this.find(other);
    this.#parents[Math.max(a, b)] = Math.min(a, b);
  }
}
