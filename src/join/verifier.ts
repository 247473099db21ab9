// Has batches of candidates verified on the pool's threads, and passes their matches on.

import type { Criteria } from '../measures/similarity.js';
import type { Placed } from '../records/collection.js';
import type { Pool } from '../records/context.js';
import type { Size } from '../runtime/budget.js';
import { firstAtLeast } from '../structures/arrays.js';
import type { Matches } from '../structures/matches.js';
import type { JoinPlan } from './join.js';
import { VERIFY, type VerifyTask } from './tasks.js';

export type MatchSink = (matches: Matches) => void;

export class Verifier {
  /** How many pairs were scored. */
  scored = 0;

  constructor(
    readonly pool: Pool,
    readonly collection: Placed,
    readonly criteria: Criteria,
    readonly plan: Pick<JoinPlan, 'goal' | 'brute' | 'top'>,
    readonly share?: VerifyTask['share'],
  ) {}

  /** What it takes to join records in one batch. */
  costOf(size: Size): number {
    return this.pool.budget.costOf(size, this.pool.context.bands);
  }

  /** All pairs of ascending positions, or with two sides those across. */
  within(positions: Int32Array): VerifyTask {
    const { boundary } = this.collection;
    return this.#task(positions, boundary === undefined ? undefined : firstAtLeast(positions, boundary));
  }

  /** The pairs of one of `probing` and one of `filed`. */
  across(probing: Int32Array, filed: Int32Array): VerifyTask {
    const positions = new Int32Array(probing.length + filed.length);
    positions.set(probing);
    positions.set(filed, probing.length);
    return this.#task(positions, probing.length);
  }

  /** `report` hears how many records of the task on hand are done, and with `true` that all of them are. Returns the tasks that exceeded their `maxTerms`, and so found nothing. */
  async run(
    tasks: Iterable<VerifyTask>,
    sink: MatchSink,
    report: (done: number, whole?: boolean) => void = () => {},
  ): Promise<VerifyTask[]> {
    const overflowed: VerifyTask[] = [];
    const onStep = (step: number | Matches): void => (typeof step === 'number' ? report(step) : sink(step));
    for await (const [found, task] of this.pool.map(VERIFY, tasks, { onStep })) {
      if (found.overflowed) {
        overflowed.push(task);
        continue;
      }
      sink(found.matches);
      this.scored += found.scored;
      report(task.records.positions.length, true);
    }
    return overflowed;
  }

  #task(positions: Int32Array, boundary: JoinPlan['boundary']): VerifyTask {
    return {
      records: this.collection.locate(positions),
      plan: { ...this.plan, boundary },
      criteria: this.criteria,
      share: this.share,
      maxTerms: this.pool.budget.maxTerms,
    };
  }
}
