// The second pass begins here: reads a batch of records again, and numbers their features.

import type { CountedBatch, Loaded, LoadOptions } from '../kernel/sets.js';
import { defineTask, finish } from '../runtime/task.js';
import type { Pool, WorkerContext } from './context.js';
import { windowReader, type Locations } from './locations.js';

/** How many records are loaded between two yields. */
const STRIDE = 512;

/** With `labels`, a record is to be compared only within its run of equal labels. */
type SetOptions = LoadOptions & { labels?: Int32Array };

function* addRecords(
  { kernel: { sets }, reader }: WorkerContext,
  records: Locations,
  { labels, ...options }: SetOptions,
): Generator<number> {
  const count = records.positions.length;
  const readFrom = windowReader(reader, records);
  const addFrom = (record: number, least: number): number => {
    while (record < least) {
      for (const end = readFrom(record); record < end; record++) {
        if (labels && record > 0 && labels[record] !== labels[record - 1]) sets.forget();
        if (!sets.add(record, records.offsets[record] - reader.base)) throw reader.changed();
      }
    }
    return record;
  };
  sets.open(count, options);
  for (let done = 0; (done = addFrom(done, Math.min(done + STRIDE, count))) < count;) yield 0;
}

export function* loadSets(
  context: WorkerContext,
  records: Locations,
  options: SetOptions = {},
): Generator<number, Loaded> {
  yield* addRecords(context, records, options);
  return context.kernel.sets.take();
}

interface Load {
  records: Locations;
  /** For how many records each one counts in the frequencies. 1 by default. */
  multiples?: Int32Array;
  withCounts?: boolean;
}

export function* loadBatch(context: WorkerContext, load: Load): Generator<number, CountedBatch> {
  yield* addRecords(context, load.records, { withCounts: load.withCounts });
  return context.kernel.sets.takeCounted(load.multiples);
}

/** On the spot, with term counts, and adding nothing to the frequencies: for records that were counted already. */
export function loadUncounted(context: WorkerContext, records: Locations): CountedBatch {
  return finish(loadBatch(context, { records, multiples: new Int32Array(records.positions.length), withCounts: true }));
}

export const LOAD = defineTask('load', loadBatch);

/** Loads batches of `total` records on all threads, and reports how far it has come. */
export async function* loadBatches(
  pool: Pool,
  batches: Iterable<Locations>,
  total: number,
  optionsFor: (records: Locations) => Omit<Load, 'records'> = () => ({}),
): AsyncGenerator<CountedBatch> {
  function* loads(): Generator<Load> {
    for (const records of batches) yield { records, ...optionsFor(records) };
  }
  let done = 0;
  for await (const [batch, { records }] of pool.map(LOAD, loads())) {
    yield batch;
    done = Math.min(done + records.positions.length, total);
    pool.monitor.progress({ stage: 'counting', unit: 'records', done, total });
  }
}
