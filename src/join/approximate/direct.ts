// `direct` groups: each record joins the first kept record that it is found to match.
//
// Where matches are few, all are listed and then gone through in order. Where they are many, the head of the records
// is decided first, and what it keeps removes most of the rest. So a crowd is never compared with itself.

import { scorerOf } from '../../measures/index.js';
import type { Scorer } from '../../measures/scorer.js';
import { samplingHash } from '../../records/sample.js';
import type { Matches } from '../../structures/matches.js';
import type { JoinPlan } from '../join.js';
import type { MatchSink } from '../verifier.js';
import { drawQueries, SAMPLE_FOR_MATCHES, type Recall } from './recall.js';
import type { Searcher } from './searcher.js';
import { sidesOf } from './sides.js';

/** Records are a crowd if each matches so many others, on average. */
const CROWD = 64;
/** To tell, one record in so many is scored with another at random. */
const PROBED_EVERY = 8;
const HEAD_SHARE = 1 / 4;
const KEPT = -1;

class Leaders {
  /** By record: its leader or `KEPT`, and their score. */
  readonly leaders: Int32Array;
  readonly scores: Float64Array;
  readonly #scorer: Scorer;
  #decided = 0;

  constructor(private readonly searcher: Searcher) {
    this.leaders = new Int32Array(searcher.count).fill(KEPT);
    this.scores = new Float64Array(searcher.count);
    this.#scorer = scorerOf(searcher.sets, searcher.criteria);
  }

  keptOf(records: Int32Array): Int32Array {
    return records.filter((record) => this.leaders[record] === KEPT);
  }

  /** Takes ascending records that match no kept record before the first of them. */
  async decide(records: Int32Array): Promise<void> {
    const { searcher } = this;
    while (this.#isCrowd(records)) {
      const head = records.subarray(0, Math.ceil(HEAD_SHARE * records.length));
      await this.decide(head);
      const rest = records.subarray(head.length);
      await this.removeMatches(this.keptOf(head), rest);
      records = this.keptOf(rest);
      searcher.report((this.#decided += rest.length - records.length));
    }
    await searcher.among(
      records,
      records,
      { kind: 'pairs', earlierOnly: true },
      (matches) => this.#follow(matches),
      (share) => searcher.report(this.#decided + share * records.length),
    );
    this.#decided += records.length;
  }

  /** Removes each query that matches one of `kept`. */
  removeMatches(kept: Int32Array, queries: Int32Array, onDone?: (share: number) => void): Promise<void> {
    const remove: MatchSink = ({ a, b, scores }) => b.forEach((x, i) => this.#remove(x, a[i], scores[i]));
    return this.searcher.among(kept, queries, { kind: 'first', earlierOnly: false }, remove, onDone);
  }

  #isCrowd(records: Int32Array): boolean {
    const { length } = records;
    if (length <= CROWD) return false;
    const { seed } = this.searcher.pool.context.setup;
    const pick = (draw: number): number => records[samplingHash(draw, seed) % length];
    let matches = 0;
    for (let i = 0; i < length && matches * PROBED_EVERY < CROWD; i += PROBED_EVERY) {
      const [x, y] = [pick(i), pick(i + 1)];
      if (x !== y && this.#scorer.match(x, y) > 0) matches++;
    }
    return matches * PROBED_EVERY >= CROWD;
  }

  /** Takes all matches of a run of records with earlier ones, once those before the run are decided. */
  #follow({ a, b, scores }: Matches): void {
    const { leaders } = this;
    for (const i of Array.from(a.keys()).sort((i, j) => b[i] - b[j] || a[i] - a[j]))
      if (leaders[b[i]] === KEPT && leaders[a[i]] === KEPT) this.#remove(b[i], a[i], scores[i]);
  }

  #remove(record: number, leader: number, score: number): void {
    this.leaders[record] = leader;
    this.scores[record] = score;
  }
}

/** Its recall is the share of the records with a kept match that went to the first such. */
export async function approximateDirect(
  searcher: Searcher,
  { boundary }: Pick<JoinPlan, 'boundary'>,
  sink: MatchSink,
): Promise<Recall> {
  const { queries, others, earlierOnly } = sidesOf(searcher.count, boundary);
  const state = new Leaders(searcher);
  const { leaders, scores } = state;
  if (earlierOnly) await state.decide(queries);
  else await state.removeMatches(others, queries, (share) => searcher.report(share * searcher.count));
  const b = queries.filter((x) => leaders[x] !== KEPT);
  sink({ a: b.map((x) => leaders[x]), b, scores: Float64Array.from(b, (x) => scores[x]) });

  const sample = drawQueries(searcher, queries, SAMPLE_FOR_MATCHES);
  const exact = new Map<number, number>();
  await searcher.exactly(state.keptOf(others), sample, { kind: 'first', earlierOnly }, ({ a, b }) =>
    b.forEach((x, i) => exact.has(x) || exact.set(x, a[i])),
  );
  const found = [...exact].filter(([x, leader]) => leaders[x] === leader).length;
  return { sampled: sample.length, expected: exact.size, found };
}
