// What a thread does for the approximate method: collects the matches of some queries from one source of candidates.

import { measureOf } from '../../measures/index.js';
import type { Collector } from '../../measures/approximation.js';
import { Scorer } from '../../measures/scorer.js';
import type { Criteria } from '../../measures/similarity.js';
import type { WorkerContext } from '../../records/context.js';
import type { Locations } from '../../records/locations.js';
import { defineTask, type Step } from '../../runtime/task.js';
import { recordCount, type Among, type FeatureSets } from '../../structures/feature-sets.js';
import { BATCH_SIZE } from '../../structures/matches.js';
import { selectRecords } from '../../structures/selection.js';
import { languageFinder, type Scored } from '../tasks.js';
import { collectorFor, type Aim } from './collectors.js';
import { proposeFromGraph, type Graph } from './graph.js';

/** The measure's index, the neighbours found so far, or the exact method on some records. */
export type Source = { index: unknown } | { graph: Graph } | { exact: Int32Array };

export interface CollectTask {
  sets: FeatureSets;
  criteria: Criteria;
  /** Only where the language of their code is asked for. */
  records: Locations | undefined;
  queries: Int32Array;
  source: Source;
  aim: Aim;
}

function* proposeExactly(
  { kernel }: WorkerContext,
  { sets, criteria, queries }: CollectTask,
  others: Int32Array,
  collector: Collector,
): Generator<void> {
  const selected = selectRecords(sets, queries, others);
  const among: Among = () => [queries.length, recordCount(selected)];
  const candidates = measureOf(criteria).candidates(kernel, selected, criteria, collector.k, 1, among);
  for (let query = 0; query < queries.length; query++) {
    const consider = (y: number): void =>
      void (y >= queries.length && collector.offer(query, others[y - queries.length]));
    if (collector.end(query) > others[0]) candidates(query, consider, () => collector.floor(query));
    if (query % 16 === 0) yield;
  }
}

function* collect(context: WorkerContext, task: CollectTask): Generator<Step, Scored> {
  const { sets, criteria, records, queries, source, aim } = task;
  const approximation = measureOf(criteria).approximation!;
  const similarity = approximation.similarity(context.kernel, sets, criteria);
  const scorer = new Scorer(sets, criteria, () => similarity, records && languageFinder(context, records));
  const collector = collectorFor(aim, scorer, queries);
  const work =
    'graph' in source
      ? proposeFromGraph(source.graph, collector)
      : 'exact' in source
        ? proposeExactly(context, task, source.exact, collector)
        : approximation.propose(context.kernel, sets, source.index, criteria, collector);
  const streams = aim.kind === 'pairs' && aim.streams;
  while (!work.next().done) yield streams && collector.matches.length >= BATCH_SIZE ? collector.matches.take() : 0;
  return { matches: collector.take(), scored: scorer.scored };
}

export const COLLECT = defineTask('collect', collect);
