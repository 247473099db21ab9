// What becomes of a query's candidates. Each is scored in full, and the aim says which matches are kept.

import type { Collector } from '../../measures/approximation.js';
import type { Scorer } from '../../measures/scorer.js';
import { recordCount } from '../../structures/feature-sets.js';
import { MatchList, type Matches } from '../../structures/matches.js';
import { TopK } from '../../structures/top-k.js';
import { UnionFind } from '../../structures/union-find.js';
import { PairCollector } from '../join.js';

export type Aim =
  /** The best `k` of each query, best first, as (query, record). */
  | { kind: 'nearest'; k: number }
  /** All matches or the best of them, the lower record first. With `streams`, they are passed on as they come. */
  | { kind: 'pairs'; earlierOnly: boolean; top?: number | undefined; streams?: boolean }
  /** The first match of each query, as (record, query). */
  | { kind: 'first'; earlierOnly: boolean }
  /** Enough matches to connect all that match. */
  | { kind: 'links' }
  /** A match of each query that has another label, as (record, query). */
  | { kind: 'stray'; labels: Int32Array };

export abstract class MatchCollector implements Collector {
  readonly k: number = 0;
  readonly matches = new MatchList();
  /** By query. */
  protected readonly ends: Int32Array;
  /** For each record, the last query that it was offered to, plus 1. */
  readonly #met: Int32Array;

  constructor(
    readonly scorer: Scorer,
    readonly queries: Int32Array,
    earlierOnly = false,
  ) {
    const count = recordCount(scorer.sets);
    this.ends = earlierOnly ? queries.slice() : new Int32Array(queries.length).fill(count);
    this.#met = new Int32Array(count);
  }

  readonly floor: Collector['floor'] = () => this.scorer.threshold;

  end(query: number): number {
    return this.ends[query];
  }

  offer(query: number, y: number): boolean | undefined {
    const x = this.queries[query];
    if (y === x || y >= this.ends[query] || this.#met[y] === query + 1) return undefined;
    this.#met[y] = query + 1;
    return this.consider(query, x, y);
  }

  take(): Matches {
    return this.matches.take();
  }

  protected abstract consider(query: number, x: number, y: number): boolean | undefined;
}

class Nearest extends MatchCollector {
  readonly #best: TopK[];

  constructor(
    scorer: Scorer,
    queries: Int32Array,
    override readonly k: number,
  ) {
    super(scorer, queries);
    this.#best = Array.from(queries, () => new TopK(k));
  }

  override readonly floor = (query: number): number =>
    Math.max(this.scorer.criteria.threshold, this.#best[query].floor);

  /** A tie counts as of no use, or a crowd of equals would keep the search going. */
  protected consider(query: number, x: number, y: number): boolean {
    const floor = (this.scorer.threshold = this.floor(query));
    const score = this.scorer.match(x, y);
    return score > 0 && this.#best[query].offer(x, y, score) && score > floor;
  }

  override take(): Matches {
    for (const best of this.#best) best.drainInto(this.matches);
    return super.take();
  }
}

class Pairs extends MatchCollector {
  override readonly matches: MatchList;
  readonly #pairs: PairCollector;

  constructor(scorer: Scorer, queries: Int32Array, earlierOnly: boolean, top: number | undefined) {
    super(scorer, queries, earlierOnly);
    this.#pairs = new PairCollector(scorer, top);
    this.matches = this.#pairs.matches;
  }

  protected consider(_: number, x: number, y: number): boolean {
    const { threshold, criteria } = this.scorer;
    const score = this.scorer.match(x, y);
    if (score > 0) this.#pairs.add(x, y, score);
    return score > 0 && (score > threshold || threshold === criteria.threshold);
  }

  override take(): Matches {
    return this.#pairs.take();
  }
}

class First extends MatchCollector {
  /** By query: its score with the record at its end, or 0. */
  readonly #scores = new Float64Array(this.queries.length);

  protected consider(query: number, x: number, y: number): boolean | undefined {
    const score = this.scorer.match(x, y);
    if (score > 0) [this.ends[query], this.#scores[query]] = [y, score];
    return score > 0;
  }

  override take(): Matches {
    this.#scores.forEach(
      (score, query) => score > 0 && this.matches.push(this.ends[query], this.queries[query], score),
    );
    return super.take();
  }
}

class Stray extends First {
  constructor(
    scorer: Scorer,
    queries: Int32Array,
    private readonly labels: Int32Array,
  ) {
    super(scorer, queries);
  }

  protected override consider(query: number, x: number, y: number): boolean | undefined {
    return this.labels[x] === this.labels[y] ? undefined : super.consider(query, x, y);
  }
}

class Links extends MatchCollector {
  readonly #components = new UnionFind(recordCount(this.scorer.sets));

  protected consider(_: number, x: number, y: number): boolean | undefined {
    if (this.#components.find(x) === this.#components.find(y)) return undefined;
    const score = this.scorer.match(x, y);
    if (score === 0) return false;
    this.#components.union(x, y);
    this.matches.push(x, y, score);
    return true;
  }
}

export function collectorFor(aim: Aim, scorer: Scorer, queries: Int32Array): MatchCollector {
  switch (aim.kind) {
    case 'nearest':
      return new Nearest(scorer, queries, aim.k);
    case 'pairs':
      return new Pairs(scorer, queries, aim.earlierOnly, aim.top);
    case 'first':
      return new First(scorer, queries, aim.earlierOnly);
    case 'links':
      return new Links(scorer, queries);
    case 'stray':
      return new Stray(scorer, queries, aim.labels);
  }
}
