// Runs bandings on some records, and holds what each finds against the exact join.

import type { Banding } from '../text/banding.js';
import type { Originals } from '../pipeline/collapse.js';
import { bucketKeys, shareBand, type Banded } from '../join/keys.js';
import type { Matches } from '../structures/matches.js';
import type { Criteria } from '../measures/scorer.js';
import type { Collection } from '../records/collection.js';
import type { Pool } from '../runtime/pool.js';
import { joinBatch } from '../join/tasks.js';
import { loadSets, withBuckets, type Loaded } from '../records/load.js';
import { createWorkbench, type Workbench } from '../records/context.js';

/** Each count is of distinct pairs of records, copies included. */
interface Trial {
  /** The pairs that share a band. */
  candidates: number;
  /** The candidates that match. */
  truePositives: number;
  falsePositives: number;
  /** The matches that are no candidates. */
  falseNegatives: number;
  /** To read, sketch and join the records, on one thread. */
  seconds: number;
}

/** The pairs of differing texts that share a band. Each text stands for `multiples` records. */
function* countCandidates(banded: Banded, multiples: readonly number[]): Generator<void, number> {
  const { bands } = banded;
  const buckets = banded.buckets();
  const { offsets, items } = bucketKeys(banded, Infinity).keys;
  const members = buckets.items.map((item) => item / bands);
  const met = new Int32Array(multiples.length).fill(-1);
  let count = 0;
  for (let x = 0; x < multiples.length; x++) {
    for (let i = offsets[x]; i < offsets[x + 1]; i++) {
      for (let entry = buckets.offsets[items[i] >> 1]; members[entry] < x; entry++) {
        const y = members[entry];
        if (met[y] === x) continue;
        met[y] = x;
        if (shareBand(banded, x, y)) count += multiples[x] * multiples[y];
      }
    }
    if (x % 64 === 0) yield;
  }
  return count;
}

/** Copies are joined as one text, and only multiplied out in the counts. */
export async function runTrials(
  { setup, monitor }: Pool,
  collection: Collection,
  { positions, originals }: { positions: Int32Array; originals: Originals },
  criteria: Criteria,
  bandings: readonly Banding[],
): Promise<Trial[]> {
  const copies = new Map<number, number>();
  for (const position of positions) copies.set(originals[position], (copies.get(originals[position]) ?? 0) + 1);
  const records = collection.locate(Int32Array.from(copies.keys()).sort());
  const multiples = Array.from(records.positions, (position) => copies.get(position)!);
  const amongCopies = multiples.reduce((sum, count) => sum + (count * (count - 1)) / 2, 0);

  function* countMatches(bench: Workbench, loaded: Loaded): Generator<void, number> {
    let count = amongCopies;
    const add = ({ a, b }: Matches): void => a.forEach((x, i) => (count += copies.get(x)! * copies.get(b[i])!));
    const work = joinBatch(bench, { records, loaded, plan: { goal: 'pairs', brute: false }, criteria });
    let step = work.next();
    for (; !step.done; step = work.next()) {
      if (typeof step.value !== 'number') add(step.value);
      yield;
    }
    add(step.value.matches);
    return count;
  }

  let runs = 0;
  async function run(banding: Banding | undefined): Promise<{ matches: number; candidates: number; seconds: number }> {
    const bench = await createWorkbench({ ...setup, banding });
    try {
      const started = performance.now();
      const loaded = await monitor.paced(loadSets(bench, records));
      const matches = await monitor.paced(countMatches(bench, loaded));
      const seconds = Math.round(performance.now() - started) / 1000;
      const banded = withBuckets(bench, loaded.bandKeys);
      const candidates = amongCopies + (banded ? await monitor.paced(countCandidates(banded, multiples)) : 0);
      const total = positions.length * (bandings.length + 1);
      monitor.progress({ stage: 'scoring', unit: 'records', done: positions.length * ++runs, total });
      return { matches, candidates, seconds };
    } finally {
      bench.reader.close();
    }
  }

  const truth = await run(undefined);
  const trials: Trial[] = [];
  for (const banding of bandings) {
    const { matches, candidates, seconds } = await run(banding);
    trials.push({
      candidates,
      truePositives: matches,
      falsePositives: candidates - matches,
      falseNegatives: truth.matches - matches,
      seconds,
    });
  }
  return trials;
}
