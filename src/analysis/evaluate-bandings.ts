// Runs bandings on some records, and compares what each finds with the exact join.

import { bucketKeys, shareBand, type Banded } from '../join/keys.js';
import { verifyBatch, withBuckets } from '../join/tasks.js';
import { Status } from '../kernel/codes.js';
import type { Loaded } from '../kernel/sets.js';
import type { Criteria } from '../measures/similarity.js';
import type { Originals } from '../pipeline/collapse.js';
import { bulkOf } from '../records/batches.js';
import { sizeOf, type Corpus } from '../records/collection.js';
import { createContext, type WorkerContext } from '../records/context.js';
import { loadSets } from '../records/load.js';
import { samplePositions, type Sample } from '../records/sample.js';
import type { Matches } from '../structures/matches.js';
import type { Banding } from '../text/banding.js';

/** Each count is of distinct pairs of records, copies included. */
export interface Evaluation {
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
export async function evaluateBandings(
  { pool, collection }: Corpus,
  { positions, originals }: { positions: Int32Array; originals: Originals },
  criteria: Criteria,
  bandings: readonly Banding[],
): Promise<Evaluation[]> {
  const { monitor } = pool;
  const copies = new Map<number, number>();
  for (const position of positions) copies.set(originals[position], (copies.get(originals[position]) ?? 0) + 1);
  const records = collection.locate(Int32Array.from(copies.keys()).sort());
  const multiples = Array.from(records.positions, (position) => copies.get(position)!);
  const amongCopies = multiples.reduce((sum, count) => sum + (count * (count - 1)) / 2, 0);

  function* countMatches(context: WorkerContext, loaded: Loaded): Generator<void, number> {
    let count = amongCopies;
    const add = ({ a, b }: Matches): void => a.forEach((x, i) => (count += copies.get(x)! * copies.get(b[i])!));
    const work = verifyBatch(context, { records, loaded, plan: { goal: 'pairs', brute: false }, criteria });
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
    const context = await createContext({ ...pool.context.setup, banding });
    try {
      const started = performance.now();
      const loaded = await monitor.runYielding(loadSets(context, records));
      const matches = await monitor.runYielding(countMatches(context, loaded));
      const seconds = Math.round(performance.now() - started) / 1000;
      const banded = withBuckets(context, loaded.bandKeys);
      const candidates = amongCopies + (banded ? await monitor.runYielding(countCandidates(banded, multiples)) : 0);
      const total = positions.length * (bandings.length + 1);
      monitor.progress({ stage: 'scoring', unit: 'records', done: positions.length * ++runs, total });
      return { matches, candidates, seconds };
    } finally {
      context.reader.close();
    }
  }

  const truth = await run(undefined);
  const evaluations: Evaluation[] = [];
  for (const banding of bandings) {
    const { matches, candidates, seconds } = await run(banding);
    const [falsePositives, falseNegatives] = [candidates - matches, truth.matches - matches];
    evaluations.push({ candidates, truePositives: matches, falsePositives, falseNegatives, seconds });
  }
  return evaluations;
}

/** Unless the user names a sample, bandings run on no more than these: records, their bytes, and pairs in buckets. */
const MOST_RECORDS = 20_000;
const MOST_BYTES = 1 << 25;
const MOST_CROWDING = 2.5e7;

/** The records that the bandings run on. They are all in memory at once. */
export function evaluationPositions(
  { pool: { budget, context }, collection }: Corpus,
  bandings: readonly Banding[],
  crowding: number,
  sample: Sample | undefined,
): Int32Array {
  const positions = samplePositions(collection, sample ?? { count: MOST_RECORDS }, context.setup.seed);
  const bytes = positions.reduce((sum, position) => sum + bulkOf(collection, position), 0);
  const bands = Math.max(0, ...bandings.map((banding) => banding.bands)) * context.parts;
  const cost = budget.costWithTable(sizeOf(collection, positions), bands);
  if (sample) budget.require(cost, 'a sample of this size needs', ', or a smaller --sample');
  if (sample || positions.length === 0) return positions;
  const count = Math.min(
    positions.length * Math.min(1, MOST_BYTES / bytes, budget.free / cost),
    collection.countStatuses()[Status.Compared] * Math.sqrt(MOST_CROWDING / crowding),
  );
  return samplePositions(collection, { count: Math.max(Math.floor(count), 2) }, context.setup.seed);
}
