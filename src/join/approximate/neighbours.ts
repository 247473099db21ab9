// The nearest neighbours of every record: those that the measure's index proposes, and then their neighbours.

import { sequence } from '../../structures/arrays.js';
import type { Matches } from '../../structures/matches.js';
import { TopK } from '../../structures/top-k.js';
import { addNeighbours, emptyGraph, reverseEdges, type Graph } from './graph.js';
import { drawQueries, SAMPLE_FOR_NEIGHBOURS, type Recall } from './recall.js';
import type { Searcher } from './searcher.js';

/** A narrower graph leads to too few others. */
const LEAST_WIDTH = 12;
/** About this share of the time goes to the first round. */
const FIRST_ROUND = 0.7;

async function firstRound(searcher: Searcher, all: Int32Array, width: number): Promise<Graph> {
  const graph = emptyGraph(all.length, width);
  await searcher.among(
    all,
    all,
    { kind: 'nearest', k: width },
    (matches) => addNeighbours(graph, matches),
    (share) => searcher.report(FIRST_ROUND * share * all.length),
  );
  reverseEdges(graph);
  return graph;
}

/** A neighbour that ties with the exact method's last is as good as that one. */
async function measureRecall(searcher: Searcher, all: Int32Array, k: number, found: Matches): Promise<Recall> {
  const sample = drawQueries(searcher, all, SAMPLE_FOR_NEIGHBOURS);
  const exact = new Map(Array.from(sample, (x) => [x, new TopK(k)]));
  await searcher.exactly(all, sample, { kind: 'nearest', k }, ({ a, b, scores }) =>
    a.forEach((x, i) => exact.get(x)!.offer(x, b[i], scores[i])),
  );
  const recall = { sampled: sample.length, expected: 0, found: 0 };
  for (const best of exact.values()) recall.expected += best.length;
  found.a.forEach((x, i) => (recall.found += Number(found.scores[i] >= (exact.get(x)?.floor ?? Infinity))));
  return recall;
}

export async function approximateNeighbours(
  searcher: Searcher,
  wanted: number,
): Promise<{ matches: Matches; recall: Recall }> {
  const all = sequence(searcher.count);
  const k = Math.max(Math.min(wanted, all.length - 1), 1);
  const graph = await firstRound(searcher, all, Math.max(k, LEAST_WIDTH));
  searcher.pool.budget.reclaim();

  const room = k * all.length;
  const [a, b, scores] = [new Int32Array(room), new Int32Array(room), new Float64Array(room)];
  let length = 0;
  const append = (some: Matches): void => {
    a.set(some.a, length);
    b.set(some.b, length);
    scores.set(some.scores, length);
    length += some.a.length;
  };
  await searcher.from({ graph }, all, { kind: 'nearest', k }, append, (share) =>
    searcher.report((FIRST_ROUND + (1 - FIRST_ROUND) * share) * all.length),
  );
  const matches = { a: a.subarray(0, length), b: b.subarray(0, length), scores: scores.subarray(0, length) };
  return { matches, recall: await measureRecall(searcher, all, k, matches) };
}
