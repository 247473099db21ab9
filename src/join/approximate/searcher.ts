// Runs the approximate method's searches on the pool's threads. Records go by their index in the loaded sets.

import { measureOf } from '../../measures/index.js';
import type { Criteria } from '../../measures/similarity.js';
import type { Pool } from '../../records/context.js';
import type { Locations } from '../../records/locations.js';
import type { Step } from '../../runtime/task.js';
import { piecesOf } from '../../structures/arrays.js';
import { recordCount, type FeatureSets } from '../../structures/feature-sets.js';
import type { MatchSink } from '../verifier.js';
import type { Aim } from './collectors.js';
import { COLLECT, type CollectTask, type Source } from './tasks.js';

/** What a task finds may depend on which queries it has. So they are cut by their number, and never by the threads. */
const TASKS = 64;
const LEAST_QUERIES = 1024;
/** The exact method takes so many records at a time, which keeps its own index small. */
const EXACT_PIECE = 8192;

export class Searcher {
  /** How many pairs were scored. */
  scored = 0;
  readonly count: number;

  constructor(
    readonly pool: Pool,
    readonly sets: FeatureSets,
    readonly criteria: Criteria,
    private readonly records: Locations | undefined,
  ) {
    this.count = recordCount(sets);
  }

  /** Shows that so many records are decided. */
  report(done: number): void {
    this.pool.monitor.progress({ stage: 'scoring', unit: 'records', done: Math.floor(done), total: this.count });
  }

  /** Looks for the queries' matches among ascending records, as `from` does. */
  async among(
    records: Int32Array,
    queries: Int32Array,
    aim: Aim,
    sink: MatchSink,
    onDone?: (share: number) => void,
  ): Promise<void> {
    if (records.length === 0 || queries.length === 0) return;
    const index = await measureOf(this.criteria).approximation!.index(this.pool, this.sets, records, this.criteria);
    await this.from({ index }, queries, aim, sink, onDone);
  }

  /** `sink` gets the matches of one run of queries after another, and `onDone` the share of them that is done. */
  async from(
    source: Source,
    queries: Int32Array,
    aim: Aim,
    sink: MatchSink,
    onDone?: (share: number) => void,
  ): Promise<void> {
    const pieces = piecesOf(queries, Math.max(Math.ceil(this.count / TASKS), LEAST_QUERIES));
    const tasks = pieces.map((queries) => ({ queries, source, aim }));
    this.scored += await this.#run(tasks, sink, onDone);
  }

  /** The same by the exact method, for a few queries. `sink` gets their matches in one run of records after another. */
  async exactly(
    records: Int32Array,
    queries: Int32Array,
    aim: Aim,
    sink: MatchSink,
    threshold = this.criteria.threshold,
  ): Promise<void> {
    const criteria = { ...this.criteria, threshold };
    const tasks = piecesOf(records, EXACT_PIECE).map((exact) => ({ queries, source: { exact }, aim, criteria }));
    if (queries.length > 0) await this.#run(tasks, sink);
  }

  async #run(
    tasks: readonly Pick<CollectTask, 'queries' | 'source' | 'aim'>[],
    sink: MatchSink,
    onDone?: (share: number) => void,
  ): Promise<number> {
    const { sets, criteria, records } = this;
    const onStep = (step: Step): void => (typeof step === 'number' ? undefined : sink(step));
    const inputs = tasks.map((task) => ({ sets, criteria, records, ...task }));
    let [scored, done] = [0, 0];
    for await (const [found] of this.pool.map(COLLECT, inputs, { onStep, ahead: 4 })) {
      sink(found.matches);
      scored += found.scored;
      onDone?.(++done / tasks.length);
    }
    return scored;
  }
}
