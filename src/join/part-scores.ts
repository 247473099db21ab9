// The prose and code scores of results. Matching keeps only their mean, so they are worked out again for output.

import { scorerOf } from '../measures/index.js';
import { partScores, type Scorer } from '../measures/scorer.js';
import type { Criteria } from '../measures/similarity.js';
import type { Locatable } from '../records/collection.js';
import type { Pool } from '../records/context.js';
import { loadSets } from '../records/load.js';
import { finish } from '../runtime/task.js';
import { firstAtLeast, sequence } from '../structures/arrays.js';
import type { FeatureSets } from '../structures/feature-sets.js';
import type { Matches } from '../structures/matches.js';
import { pairBatches } from './tasks.js';

/** Each pair's prose and code score in turn, NaN for a part that is lacking. */
export type PartsFinder = (matches: Matches) => Float64Array;

function lookUp(scorer: Scorer, { a, b, scores }: Matches, indexOf: (position: number) => number): Float64Array {
  const indexes = (side: Int32Array): Int32Array => side.map((position, i) => (a[i] < 0 ? -1 : indexOf(position)));
  // Scores are from the side of the second record, which is the one that would be removed.
  return partScores(scorer, { a: indexes(b), b: indexes(a), scores });
}

/** `sets` are those of the ascending `loaded`, and `originalOf` says which of these stands for a record. */
export function partsFromSets(
  sets: FeatureSets,
  loaded: Int32Array,
  originalOf: (position: number) => number,
  criteria: Criteria,
): PartsFinder {
  let scorer: Scorer | undefined;
  return (matches) =>
    lookUp((scorer ??= scorerOf(sets, criteria)), matches, (position) => firstAtLeast(loaded, originalOf(position)));
}

/** Reads the records again. Only for a measure whose scores depend on the pair alone. */
export function partsFromRecords(pool: Pool, collection: Locatable, criteria: Criteria): PartsFinder {
  return (matches) => {
    const parts = new Float64Array(2 * matches.a.length).fill(NaN);
    const rows = sequence(matches.a.length).filter((row) => matches.a[row] >= 0);
    const pairs = { a: rows.map((row) => matches.a[row]), b: rows.map((row) => matches.b[row]) };
    let done = 0;
    for (const { records, a, b } of pairBatches(collection, pairs, criteria)) {
      const scorer = scorerOf(finish(loadSets(pool.context, records)).sets, criteria);
      const some = lookUp(scorer, { ...matches, a, b }, (position) => firstAtLeast(records.positions, position));
      for (let i = 0; i < a.length; i++) parts.set(some.subarray(2 * i, 2 * i + 2), 2 * rows[done++]);
    }
    return parts;
  };
}
