// Has batches of records joined on the pool's threads, and passes their matches on.

import type { Goal, JoinPlan } from '../match/join.js';
import { firstAtLeast } from '../match/lists.js';
import type { Matches } from '../match/matches.js';
import type { Criteria } from '../match/scorer.js';
import type { Placed } from './collection.js';
import type { Pool } from './pool.js';
import type { JoinTask } from './tasks/join.js';

export type MatchSink = (matches: Matches) => void;

export class Joiner {
  /** How many pairs were scored. */
  scored = 0;

  constructor(
    readonly pool: Pool,
    readonly collection: Placed,
    readonly criteria: Criteria,
    readonly plan: { goal: Goal; brute: boolean; top?: number | undefined },
    readonly share?: JoinTask['share'],
  ) {}

  /** What it takes to join these records in one batch. */
  costOf(positions: Int32Array): number {
    let bytes = 0;
    for (const position of positions) bytes += this.collection.length(position);
    return this.pool.budget.costOf(bytes, positions.length, this.pool.bench.bands, this.pool.setup.analysis);
  }

  /** All pairs of ascending positions, or with two sides those across. */
  within(positions: Int32Array): JoinTask {
    const { boundary } = this.collection;
    return this.#task(positions, boundary === undefined ? undefined : firstAtLeast(positions, boundary));
  }

  /** The pairs of one of `probing` and one of `filed`. */
  across(probing: Int32Array, filed: Int32Array): JoinTask {
    const positions = new Int32Array(probing.length + filed.length);
    positions.set(probing);
    positions.set(filed, probing.length);
    return this.#task(positions, probing.length);
  }

  /** `report` hears how many records of the task on hand are done, and with `true` that all of them are. */
  async run(
    tasks: Iterable<JoinTask>,
    sink: MatchSink,
    report: (done: number, whole?: boolean) => void = () => {},
  ): Promise<void> {
    const onStep = (step: number | Matches): void => (typeof step === 'number' ? report(step) : sink(step));
    for await (const [{ matches, scored }, { records }] of this.pool.map('joinBatch', tasks, { onStep })) {
      sink(matches);
      this.scored += scored;
      report(records.positions.length, true);
    }
  }

  #task(positions: Int32Array, boundary: JoinPlan['boundary']): JoinTask {
    return {
      records: this.collection.locate(positions),
      plan: { ...this.plan, boundary },
      criteria: this.criteria,
      share: this.share,
    };
  }
}
