// Has batches of candidates verified on the pool's threads, and passes their matches on.

import type { Criteria } from '../measures/similarity.js';
import type { Locatable } from '../records/collection.js';
import type { Pool } from '../records/context.js';
import type { Size } from '../runtime/budget.js';
import { concatenateArrays, firstAtLeast } from '../structures/arrays.js';
import type { Matches } from '../structures/matches.js';
import type { JoinPlan } from './join.js';
import { VERIFY, type VerifyBatch } from './tasks.js';

export type MatchSink = (matches: Matches) => void;

export class Verifier {
  /** How many pairs were scored. */
  scored = 0;

  constructor(
    readonly pool: Pool,
    readonly collection: Locatable,
    readonly criteria: Criteria,
    readonly plan: Pick<JoinPlan, 'goal' | 'brute' | 'top'>,
    readonly share?: VerifyBatch['share'],
  ) {}

  /** What it takes to join records in one batch. */
  costOf(size: Size): number {
    return this.pool.budget.costOf(size, this.pool.context.bands);
  }

  /** All pairs of ascending positions, or with two sides those across. */
  within(positions: Int32Array): VerifyBatch {
    const { boundary } = this.collection;
    return this.#task(positions, boundary === undefined ? undefined : firstAtLeast(positions, boundary));
  }

  /** The pairs of a record in `probing` and one in `indexed`. */
  across(probing: Int32Array, indexed: Int32Array): VerifyBatch {
    return this.#task(concatenateArrays(Int32Array, [probing, indexed]), probing.length);
  }

  /** `report` gets the records done of the current batch, and `true` at its end. Returns the batches over `maxTerms`. */
  async run(
    tasks: Iterable<VerifyBatch>,
    sink: MatchSink,
    report: (done: number, whole?: boolean) => void = () => {},
  ): Promise<VerifyBatch[]> {
    const overflowed: VerifyBatch[] = [];
    const onStep = (step: number | Matches): void => (typeof step === 'number' ? report(step) : sink(step));
    for await (const [found, task] of this.pool.map(VERIFY, tasks, { onStep })) {
      if (found.overflowed) overflowed.push(task);
      else {
        sink(found.matches);
        this.scored += found.scored;
        report(task.records.positions.length, true);
      }
    }
    return overflowed;
  }

  #task(positions: Int32Array, boundary: JoinPlan['boundary']): VerifyBatch {
    return {
      records: this.collection.locate(positions),
      plan: { ...this.plan, boundary },
      criteria: this.criteria,
      share: this.share,
      maxTerms: this.pool.budget.maxTerms,
    };
  }
}
