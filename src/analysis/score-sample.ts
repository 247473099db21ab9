// The high end of a whole collection's scores, in a time that grows only with its size: one pair for each record.

import { pairBatches, SCORE_PAIRS } from '../join/tasks.js';
import type { Criteria } from '../measures/similarity.js';
import { bandBuckets } from '../pipeline/candidates.js';
import { NONE, type Distinct } from '../pipeline/collapse.js';
import { bulkOf } from '../records/batches.js';
import type { Corpus } from '../records/collection.js';
import { hold } from '../records/hold.js';
import { samplingHash } from '../records/sample.js';
import { MatchList, type Matches } from '../structures/matches.js';
import type { Banding } from '../text/banding.js';

/** Makes candidates of three pairs in four at a score of 0.3, and of nearly all from 0.4 on. */
export const SAMPLE_BANDING: Banding = { bands: 50, rows: 3 };

/** Past either of these, a seeded share of the pairs is scored. */
const MAX_PAIRS = 20_000;
const MAX_BYTES = 1 << 27;

export interface ScoreSample {
  /** Texts that differ, each with the earlier one that it is likely to be closest to. */
  matches: Matches;
  /** The pairs in all buckets together, which tells what a full join would cost. */
  crowding: number;
}

/** Each bucket votes for its first record as the partner of the others. The smaller it is, the more its vote weighs. */
async function findPartners(corpus: Corpus, { active }: Distinct): Promise<[Int32Array, number]> {
  const { pool, collection } = corpus;
  const partners = new Int32Array(collection.count).fill(NONE);
  const votes = new Float32Array(collection.count);
  let crowding = 0;
  let done = 0;
  for await (const { offsets, items } of bandBuckets(corpus, active)) {
    for (let bucket = 0; bucket + 1 < offsets.length; bucket++) {
      const first = items[offsets[bucket]];
      const others = items.subarray(offsets[bucket] + 1, offsets[bucket + 1]);
      const vote = 1 / others.length;
      crowding += (others.length * (others.length + 1)) / 2;
      for (const position of others) {
        if (partners[position] === first) votes[position] += vote;
        else if (vote >= votes[position]) [partners[position], votes[position]] = [first, vote];
      }
    }
    pool.monitor.progress({ stage: 'banding', unit: 'bands', done: ++done, total: pool.context.bands });
    pool.budget.reclaim();
  }
  return [partners, crowding];
}

/** The collection must have been read with `SAMPLE_BANDING`. */
export async function sampleScores(corpus: Corpus, distinct: Distinct, criteria: Criteria): Promise<ScoreSample> {
  const { pool, collection } = corpus;
  const [partners, crowding] = await findPartners(corpus, distinct);
  const bytesOf = (position: number): number => bulkOf(collection, position) + bulkOf(collection, partners[position]);
  const paired = partners.map((partner, position) => (partner === NONE ? NONE : position)).filter((at) => at !== NONE);
  const bytes = paired.reduce((sum, position) => sum + bytesOf(position), 0);
  const share = Math.min(1, MAX_PAIRS / paired.length, MAX_BYTES / bytes);
  const sampled = paired.filter((position) => samplingHash(position, pool.context.setup.seed) < share * 2 ** 32);

  const pairs = { a: sampled.map((position) => partners[position]), b: sampled };
  await hold(corpus, () => [...pairs.a, ...pairs.b]);
  const tasks = pairBatches(collection, pairs, criteria);
  const matches = new MatchList();
  for await (const [scored] of pool.map(SCORE_PAIRS, tasks)) {
    matches.addAll(scored);
    pool.monitor.progress({ stage: 'scoring', unit: 'records', done: matches.length, total: sampled.length });
  }
  return { matches: matches.take(), crowding };
}
