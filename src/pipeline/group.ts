// Stage 5 of `groups` and `dedup`: a group's first or preferred record is its leader, and each other member has an edge to it.

import type { Corpus } from '../records/collection.js';
import { BATCH_SIZE, MatchList, type Link, type Matches } from '../structures/matches.js';
import { canCollapse, chainCopies, collapse, NONE, type Originals, type Search } from './collapse.js';
import { verify, type Findings } from './verify.js';

/** For each record, the leader of its group and its score to that one. A copy goes where its original went. */
export class Grouping {
  readonly count: number;
  /** For each record, the index of its edge as `~index`, or else its leader, with which it scores 1. */
  readonly #links: Int32Array;

  /** `leaderEdges` are (leader, member). With two sides, a copy of a record that is kept matches nothing, and is kept too. */
  constructor(
    readonly leaderEdges: Matches,
    originals: Originals,
    twoSides: boolean,
  ) {
    this.count = originals.length;
    const links = (this.#links = originals.slice());
    leaderEdges.b.forEach((member, index) => (links[member] = ~index));
    for (let position = 0; position < links.length; position++) {
      const link = links[originals[position]];
      links[position] = twoSides && link >= 0 ? position : link;
    }
  }

  leaderOf(position: number): number {
    const link = this.#links[position];
    return link < 0 ? this.leaderEdges.a[~link] : link;
  }

  scoreOf(position: number): number {
    const link = this.#links[position];
    return link < 0 ? this.leaderEdges.scores[~link] : 1;
  }

  /** The groups of two or more, and the records in them that are not their leader. */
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

/** What says of each record where it goes. */
export type Leaders = Pick<Grouping, 'count' | 'leaderOf' | 'scoreOf' | 'tally'>;

export async function findGroups(
  corpus: Corpus,
  search: Search,
  goal: Link,
): Promise<Findings & { grouping: Grouping }> {
  const distinct = await collapse(corpus, canCollapse(search, goal), search.preference);
  const edges = new MatchList();
  const directed = { ...search, criteria: { ...search.criteria, directed: true } };
  const findings = await verify(corpus, directed, distinct, { goal }, (matches) => edges.addAll(matches));
  corpus.pool.budget.reclaim();
  const grouping = new Grouping(edges.view(), distinct.originals, corpus.collection.boundary !== undefined);
  return { ...findings, grouping };
}
