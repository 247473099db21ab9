import type { Input } from '../input/given.js';
import { expandPairs } from '../match/copies.js';
import type { Matches } from '../match/matches.js';
import type { Hooks } from '../monitor.js';
import { COMMON } from '../options/catalogue.js';
import type { Given } from '../options/settings.js';
import { createJob } from './job.js';
import { resultsOf, type Results, type ShownColumns } from './results.js';
import { tableOf, type RowShape } from './rows.js';

export type PairsOptions = Given<typeof COMMON> & Hooks;

export interface Pair extends ShownColumns {
  /** The earlier of the two. */
  idA: string;
  idB: string;
  similarity: number;
  distance?: number;
}

const SHAPE: RowShape = {
  ids: [
    ['id_a', 'a'],
    ['id_b', 'b'],
  ],
  shown: [
    ['_a', 'a'],
    ['_b', 'b'],
  ],
};

/** Every pair of records that match, in order of position. */
export function pairs(input: Input, options: PairsOptions = {}): Results<Pair> {
  const [job] = createJob(COMMON, input, options);

  function* counted(batches: Iterable<Matches>): Generator<Matches> {
    job.summary.pairs = 0;
    for (const batch of batches) {
      job.summary.pairs += batch.a.length;
      yield batch;
    }
  }

  return resultsOf(job, async () => {
    await job.read();
    const { matches, originals } = await job.search('pairs');
    return tableOf(job, SHAPE, counted(expandPairs(matches, originals)));
  });
}
