// Groups, from each original's tie to the first record of its group.

import { chainCopies, NONE, type Originals } from './collapse.js';
import { BATCH_SIZE, MatchList, type Matches } from '../structures/matches.js';

/** For each record, the first record of its group and its score to that one. A copy goes where its original went. */
export class Grouping {
  readonly count: number;
  /** For each record, the index of its tie as `~index`, or else its leader, with which it scores 1. */
  readonly #links: Int32Array;

  /** `ties` are (leader, member). With two sides, a copy of a record that is kept matches nothing, and is kept too. */
  constructor(
    readonly ties: Matches,
    originals: Originals,
    twoSides: boolean,
  ) {
    this.count = originals.length;
    const links = (this.#links = originals.slice());
    ties.b.forEach((member, index) => (links[member] = ~index));
    for (let position = 0; position < links.length; position++) {
      const link = links[originals[position]];
      links[position] = twoSides && link >= 0 ? position : link;
    }
  }

  leaderOf(position: number): number {
    const link = this.#links[position];
    return link < 0 ? this.ties.a[~link] : link;
  }

  scoreOf(position: number): number {
    const link = this.#links[position];
    return link < 0 ? this.ties.scores[~link] : 1;
  }

  /** The groups of two or more, and the records in them that are not their first. */
  tally(): { groups: number; members: number } {
    const hasMembers = new Uint8Array(this.count);
    let groups = 0;
    let members = 0;
    for (let position = 0; position < this.count; position++) {
      const leader = this.leaderOf(position);
      if (leader === position) continue;
      members++;
      groups += 1 - hasMembers[leader];
      hasMembers[leader] = 1;
    }
    return { groups, members };
  }

  /** The groups of two or more in order of position, as (leader, member) with the leader's own row first. */
  *list(): Generator<Matches> {
    const following = chainCopies(this.#links.map((_, position) => this.leaderOf(position)));
    const batch = new MatchList();
    for (let leader = 0; leader < this.count; leader++) {
      if (following[leader] === NONE || this.leaderOf(leader) !== leader) continue;
      for (let member = leader; member !== NONE; member = following[member]) {
        batch.push(leader, member, this.scoreOf(member));
        if (batch.length === BATCH_SIZE) yield batch.take();
      }
    }
    yield batch.take();
  }
}
