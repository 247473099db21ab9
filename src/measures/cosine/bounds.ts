// Finds a record's candidates by a close upper bound on its score with every other record.

import { SUM_SCALE, type Bounds } from '../../kernel/dense-block.js';
import { recordCount, SLACK, type CandidateGenerator, type FeatureSets } from '../../structures/feature-sets.js';
import { TopK } from '../../structures/top-k.js';

const MAX_SUM = 0xffff;

/** The queries are expected `step` records apart, and are worked out ahead in batches. */
export function boundedCandidates(block: Bounds, sets: FeatureSets, k: number, step: number): CandidateGenerator {
  const count = recordCount(sets);
  const leading = new TopK(k + 1);
  let batch: number[] = [];
  return (x, consider, floor) => {
    for (let set = x * sets.parts; set < (x + 1) * sets.parts; set++) {
      if (!batch.includes(set)) {
        batch = [];
        for (let first = set; first < count * sets.parts && batch.length < block.batchSize; first += step * sets.parts)
          for (let part = 0; part < sets.parts; part++) batch.push(first + part);
        block.multiply(batch);
      }
      const query = batch.indexOf(set);
      const bounds = block.boundsOf(query, set);
      const next = (from: number): number => block.firstAtLeast(query, from, (floor() - SLACK) * SUM_SCALE);
      // The highest bounds go first, as they raise the floor to about where it will stay.
      for (let y = next(0); y < count; y = block.firstAtLeast(query, y + 1, Math.min(leading.floor + 1, MAX_SUM)))
        leading.offer(x, y, bounds[y]);
      for (const y of leading.take().b) consider(y);
      for (let y = next(0); y < count; y = next(y + 1)) consider(y);
    }
  };
}
