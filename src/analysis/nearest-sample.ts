// The high end of the scores, for a measure that has no bands: some records, each with its very nearest.

import { NEAREST_OF_ALL } from '../join/nearest-tasks.js';
import type { Criteria } from '../measures/similarity.js';
import { countCopies, type Distinct } from '../pipeline/collapse.js';
import { loadAll } from '../pipeline/load-all.js';
import { stripesFor } from '../pipeline/verify.js';
import type { Corpus } from '../records/collection.js';
import { MatchList, type Matches } from '../structures/matches.js';

/** About so many records, evenly spread, are held against all. */
const MOST_QUERIES = 5000;

/** Pairs of texts that differ, each once, in order of position. A record that is like no other scores 0 with itself. */
export async function sampleNearest(
  corpus: Corpus,
  { originals, active }: Distinct,
  criteria: Criteria,
): Promise<Matches> {
  const { pool, collection } = corpus;
  const positions = active.positions();
  const loaded = await loadAll(corpus, positions, { criteria, copies: countCopies(originals) });
  const step = Math.max(Math.ceil(positions.length / MOST_QUERIES), 1);
  const task = { records: collection.locate(positions), loaded, criteria: { ...criteria, threshold: 0 }, k: 1 };
  const tasks = stripesFor(pool, loaded).map(({ index, of }) => ({
    ...task,
    stripe: { index: index * step, of: of * step },
    brute: false,
  }));

  const found = new Map<string, [a: number, b: number, score: number]>();
  const alone = new Set(positions.filter((_, i) => i % step === 0));
  for await (const [{ matches }] of pool.map(NEAREST_OF_ALL, tasks)) {
    matches.scores.forEach((score, i) => {
      const [a, b] = [matches.a[i], matches.b[i]].sort((x, y) => x - y);
      alone.delete(matches.a[i]);
      found.set(`${a} ${b}`, [a, b, score]);
    });
  }
  for (const position of alone) found.set(`${position}`, [position, position, 0]);
  const sorted = new MatchList();
  for (const pair of [...found.values()].sort(([a, b], [c, d]) => a - c || b - d)) sorted.push(...pair);
  return sorted.take();
}
