// The high end of a whole collection's scores, in a time that grows only with its size: one pair for each record.

import type { Banding } from '../text/banding.js';
import { NONE } from '../pipeline/collapse.js';
import { MatchList, type Matches } from '../structures/matches.js';
import { lotOf } from '../records/sample.js';
import { bulkOf, pairTasks } from '../records/batches.js';
import { bandBuckets, type Distinct } from '../pipeline/candidates.js';
import type { Collection } from '../records/collection.js';
import type { Pool } from '../runtime/pool.js';

/** Proposes three pairs in four at 0.3, and nearly all from 0.4 on. */
export const SCOUT_BANDING: Banding = { bands: 50, rows: 3 };

/** Past either of these, a seeded share of the pairs is scored. */
const MAX_PAIRS = 20_000;
const MAX_BYTES = 1 << 27;

export interface Scouting {
  /** Texts that differ, each with the earlier one that it is likely to be closest to. */
  matches: Matches;
  /** The pairs in all buckets together, which tells what a full join would cost. */
  crowding: number;
}

/** Each bucket votes for its first record as the partner of the others. The smaller it is, the more its vote weighs. */
async function findPartners(pool: Pool, collection: Collection, { choice }: Distinct): Promise<[Int32Array, number]> {
  const partners = new Int32Array(collection.count).fill(NONE);
  const votes = new Float32Array(collection.count);
  let crowding = 0;
  let done = 0;
  for await (const { offsets, items } of bandBuckets(pool, collection, choice)) {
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
    pool.monitor.progress({ stage: 'banding', unit: 'bands', done: ++done, total: pool.bench.bands });
    pool.budget.reclaim();
  }
  return [partners, crowding];
}

/** The collection must have been read with `SCOUT_BANDING`. */
export async function scout(pool: Pool, collection: Collection, distinct: Distinct): Promise<Scouting> {
  const [partners, crowding] = await findPartners(pool, collection, distinct);
  const bytesOf = (position: number): number => bulkOf(collection, position) + bulkOf(collection, partners[position]);
  const paired = partners.map((partner, position) => (partner === NONE ? NONE : position)).filter((at) => at !== NONE);
  const bytes = paired.reduce((sum, position) => sum + bytesOf(position), 0);
  const share = Math.min(1, MAX_PAIRS / paired.length, MAX_BYTES / bytes);
  const chosen = paired.filter((position) => lotOf(position, pool.setup.seed) < share * 2 ** 32);

  const pairs = { a: chosen.map((position) => partners[position]), b: chosen };
  const tasks = pairTasks(collection, pairs, { measure: 'jaccard', threshold: 0 });
  const matches = new MatchList();
  for await (const [scored] of pool.map('scorePairs', tasks)) {
    matches.addAll(scored);
    pool.monitor.progress({ stage: 'scoring', unit: 'records', done: matches.length, total: chosen.length });
  }
  return { matches: matches.take(), crowding };
}
