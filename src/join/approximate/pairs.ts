// All matching pairs, or the best of them.

import type { Matches } from '../../structures/matches.js';
import { TopK } from '../../structures/top-k.js';
import type { JoinPlan } from '../join.js';
import type { MatchSink } from '../verifier.js';
import { drawQueries, SAMPLE_FOR_MATCHES, type Recall } from './recall.js';
import type { Searcher } from './searcher.js';
import { sidesOf } from './sides.js';

/** Scores are rounded to this. */
const LAST_DIGIT = 1e-9;

export async function approximatePairs(
  searcher: Searcher,
  { top, boundary }: Pick<JoinPlan, 'top' | 'boundary'>,
  sink: MatchSink,
): Promise<Recall> {
  const { queries, others, earlierOnly } = sidesOf(searcher.count, boundary);
  const sample = drawQueries(searcher, queries, SAMPLE_FOR_MATCHES);
  const isSampled = new Uint8Array(searcher.count);
  for (const x of sample) isSampled[x] = 1;
  const recall = { sampled: sample.length, expected: 0, found: 0 };
  let least = searcher.criteria.threshold;
  const pass = (matches: Matches): void => {
    const asked = earlierOnly ? matches.b : matches.a;
    asked.forEach((x, i) => (recall.found += matches.scores[i] >= least ? isSampled[x] : 0));
    sink(matches);
  };

  const best = top === undefined ? undefined : new TopK(top);
  const aim = { kind: 'pairs', earlierOnly, streams: true } as const;
  await searcher.among(others, queries, { ...aim, top }, best ? (matches) => best.addAll(matches) : pass, (share) =>
    searcher.report(share * searcher.count),
  );
  if (best) {
    // A pair that only ties with the last is no miss.
    least = Math.max(least, best.floor + LAST_DIGIT / 2);
    pass(best.take());
  }
  await searcher.exactly(others, sample, aim, ({ a }) => (recall.expected += a.length), least);
  return recall;
}
