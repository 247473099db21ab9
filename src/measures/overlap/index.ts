// What the measures that count shared features have in common. A score depends on the two sets alone.

import { loadSets } from '../../records/load.js';
import { loadMatrix, matrixCost, requireMatrix } from '../../records/matrix.js';
import { allCandidates } from '../../structures/feature-sets.js';
import type { Measure } from '../measure.js';
import type { Criteria } from '../similarity.js';
import { Overlap, overlapCandidates, type Base } from './similarity.js';

/** Without weights, a matrix takes this share of what a batch takes for a feature. */
const COST_SHARE = 2 / 3;

type Shared = Pick<Measure, 'shingle' | 'load' | 'sample' | 'similarity' | 'candidates' | 'query'>;

export function overlapMeasure(baseOf: (criteria: Criteria) => Base): Shared {
  const load: Measure['load'] = async (corpus, positions, { copies, orInPieces }) => {
    const cost = await matrixCost(corpus, positions, COST_SHARE);
    if (orInPieces && cost > corpus.pool.budget.free) return undefined;
    requireMatrix(corpus.pool, cost);
    const { sets, bandKeys } = await loadMatrix(corpus, positions, { copies });
    return { sets, bandKeys, cost };
  };
  return {
    shingle: 3,
    load,
    sample: async (corpus, positions, criteria) => (await load(corpus, positions, { criteria }))!.sets,
    similarity: (sets, criteria) => new Overlap(sets, baseOf(criteria)),
    candidates: (_, sets, criteria) => overlapCandidates(sets, baseOf(criteria)),
    query: {
      *load(context, records) {
        const { sets } = yield* loadSets(context, records);
        return { sets, candidates: allCandidates(sets) };
      },
    },
  };
}
