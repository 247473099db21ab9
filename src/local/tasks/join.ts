// Finds the matches within a batch of records.

import { join, type JoinPlan } from '../../match/join.js';
import type { Criteria } from '../../match/scorer.js';
import type { Locations } from '../locations.js';
import type { Workbench } from '../workbench.js';
import { loadSets, scoredBy, scorerFor, type Loaded, type Scored } from './load.js';

export interface JoinTask {
  records: Locations;
  /** Unless they are to be read. */
  loaded?: Loaded;
  plan: JoinPlan;
  criteria: Criteria;
}

export function* joinBatch(bench: Workbench, { records, loaded, plan, criteria }: JoinTask): Generator<number, Scored> {
  const { sets, bandKeys } = loaded ?? (yield* loadSets(bench, records));
  const scorer = scorerFor(bench, records, sets, criteria);
  return scoredBy(scorer, yield* join(plan, scorer, bandKeys), records);
}
