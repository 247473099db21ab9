// `connected` groups. A candidate that is known to be in the query's component is not scored.

import { scorerOf } from '../../measures/index.js';
import { sequence, sharedArray } from '../../structures/arrays.js';
import { MatchList } from '../../structures/matches.js';
import { UnionFind } from '../../structures/union-find.js';
import { componentEdges } from '../join.js';
import type { MatchSink } from '../verifier.js';
import { drawQueries, SAMPLE_FOR_MATCHES, type Recall } from './recall.js';
import type { Searcher } from './searcher.js';

/** Its recall is the share of the records with a match that have none outside their group. */
export async function approximateConnected(searcher: Searcher, _: unknown, sink: MatchSink): Promise<Recall> {
  const { count, sets, criteria } = searcher;
  const all = sequence(count);
  const components = new UnionFind(count);
  const connect: MatchSink = ({ a, b }) => a.forEach((x, i) => components.union(x, b[i]));
  await searcher.among(all, all, { kind: 'links' }, connect, (share) => searcher.report(share * count));
  const edges = new MatchList();
  componentEdges(components, scorerOf(sets, criteria), edges);
  sink(edges.take());

  const labels = sharedArray(Int32Array, count);
  for (const x of all) labels[x] = components.find(x);
  const sample = drawQueries(searcher, all, SAMPLE_FOR_MATCHES);
  const strays = new Set<number>();
  await searcher.exactly(all, sample, { kind: 'stray', labels }, ({ b }) => b.forEach((x) => strays.add(x)));
  const grouped = new Set(components.list().items);
  const found = sample.filter((x) => grouped.has(x) && !strays.has(x)).length;
  return { sampled: sample.length, expected: found + strays.size, found };
}
