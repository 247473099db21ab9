import { listing } from '../engines/index.js';
import type { Input } from '../files/given.js';
import { PAIRS_OPTIONS, type Options } from '../options/lists.js';
import { planCall } from '../run/plan.js';
import type { Results, Scores } from '../run/results.js';
import { MATCHES } from '../run/search-plan.js';

export type PairsOptions = Options<typeof PAIRS_OPTIONS>;

/** Two records that match. */
export interface Pair extends Scores {
  /** The earlier of the two, or the one from the input if there is an `against`. */
  idA: string;
  idB: string;
}

/** Every pair of records that match, in order of position; or with `top`, the best pairs, best first. */
export function pairs(input: Input, options: PairsOptions = {}): Results<Pair> {
  const defaults = options.top === undefined ? MATCHES : { ...MATCHES, threshold: undefined };
  const planned = planCall(PAIRS_OPTIONS, input, options, defaults);
  return listing('pairs', planned, (engine, run, parts) =>
    engine.pairs(run, planned.plan, planned.settings.top, parts),
  );
}
