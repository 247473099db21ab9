// From the first pass to the matches: collapses copies, finds the candidates, and has them scored.

import { Column, Status } from '../kernel/codes.js';
import { Components } from '../match/components.js';
import { findOriginals, type Originals } from '../match/copies.js';
import type { Goal } from '../match/join.js';
import { groupBy, sequence, type Lists } from '../match/lists.js';
import { MatchList, type Matches } from '../match/matches.js';
import type { Collection } from './collection.js';
import type { Pool } from './pool.js';
import type { Batch } from './tasks/join.js';

export interface Search {
  goal: Goal;
  threshold: number;
  method: 'lsh' | 'exact' | 'brute';
}

export interface Findings {
  /** Among originals only. */
  matches: Matches;
  originals: Originals;
  scored: number;
}

/** About this many bytes of records are scored together, so that their features stay in the cache. */
const BATCH_BYTES = 1 << 19;

function shared(numbers: Int32Array): Int32Array {
  const copy = new Int32Array(new SharedArrayBuffer(numbers.byteLength));
  copy.set(numbers);
  return copy;
}

/** The sets of records that buckets tie together. No match crosses them, so each can be scored on its own. */
async function candidateComponents(pool: Pool, collection: Collection, positions: Int32Array): Promise<Lists> {
  const { bands } = pool.bench;
  const components = new Components(collection.count);
  const labels = new Int32Array(collection.count).fill(-1);
  const tasks = Array.from({ length: bands }, (_, band) => ({
    keys: collection.columnPieces(Column.FirstBand + band),
    positions,
  }));
  let done = 0;
  for await (const [{ offsets, items }] of pool.map('bucketBand', tasks)) {
    for (let bucket = 0; bucket + 1 < offsets.length; bucket++) {
      for (let i = offsets[bucket]; i < offsets[bucket + 1]; i++) {
        components.join(items[offsets[bucket]], items[i]);
        labels[items[i]] = 0;
      }
    }
    pool.monitor.progress({ stage: 'banding', unit: 'bands', done: ++done, total: bands });
  }

  let count = 0;
  for (let position = 0; position < labels.length; position++) {
    if (labels[position] < 0) continue;
    const first = components.find(position);
    labels[position] = first === position ? count++ : labels[first];
  }
  return groupBy(labels, count);
}

function* batchesOf(
  collection: Collection,
  { offsets, items }: Lists,
  { goal, threshold, method }: Search,
): Generator<Batch> {
  for (let component = 0, start = 0, bytes = 0; component + 1 < offsets.length; component++) {
    const end = offsets[component + 1];
    for (let i = offsets[component]; i < end; i++) bytes += collection.length(items[i]);
    if (bytes < BATCH_BYTES && end < items.length) continue;
    yield { records: collection.locate(items.slice(start, end).sort()), goal, threshold, brute: method === 'brute' };
    start = end;
    bytes = 0;
  }
}

export async function findMatches(pool: Pool, collection: Collection, search: Search): Promise<Findings> {
  const compared = collection.positionsWith(Status.Compared);
  const identity = [
    Column.FingerprintLow,
    Column.FingerprintHigh,
    ...(search.method === 'lsh' ? [Column.FirstBand] : []),
  ];
  // Brute force takes no short cut, so that it can vouch for the others.
  const originals =
    search.method === 'brute'
      ? sequence(collection.count)
      : findOriginals(
          identity.map((column) => collection.column(column)),
          compared,
        );
  const distinct = compared.filter((position) => originals[position] === position);
  const components =
    search.method === 'lsh'
      ? await candidateComponents(pool, collection, shared(distinct))
      : { offsets: Int32Array.of(0, distinct.length), items: distinct };

  const matches = new MatchList();
  let scored = 0;
  let done = 0;
  let shown = 0;
  const report = (step: number): void => {
    shown = Math.min(Math.max(shown, done + step), components.items.length);
    pool.monitor.progress({ stage: 'scoring', unit: 'records', done: shown, total: components.items.length });
  };
  for await (const [joined, { records }] of pool.map('joinBatch', batchesOf(collection, components, search), report)) {
    matches.pushAll(joined.matches);
    scored += joined.scored;
    done += records.positions.length;
    report(0);
  }
  return { matches: matches.take(), originals, scored };
}
