// The second pass begins here: reads a batch of records again, and numbers their features.

import type { CountedBatch, Loaded, LoadOptions } from '../kernel/sets.js';
import { defineTask } from '../runtime/task.js';
import type { Pool, WorkerContext } from './context.js';
import { windowReader, type Locations } from './locations.js';

/** How many records are loaded between two yields. */
const STRIDE = 512;

/** With `labels`, a record is to be compared only within its run of equal labels. */
function* addRecords(
  { kernel: { sets }, reader }: WorkerContext,
  records: Locations,
  { labels, ...options }: LoadOptions & { labels?: Int32Array },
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
  options: Parameters<typeof addRecords>[2] = {},
): Generator<number, Loaded> {
  yield* addRecords(context, records, options);
  return context.kernel.sets.take();
}

export interface Load {
  records: Locations;
  /** For how many records each one counts in the frequencies. 1 by default. */
  multiples?: Int32Array;
  withCounts?: boolean;
}

export function* loadBatch(context: WorkerContext, load: Load): Generator<number, CountedBatch> {
  yield* addRecords(context, load.records, { withCounts: load.withCounts });
  return context.kernel.sets.takeCounted(load.multiples);
}

export const LOAD = defineTask('load', loadBatch);

/** Loads batches on all threads, and reports how far it has come. */
export async function* loadBatches(pool: Pool, loads: Iterable<Load>, total: number): AsyncGenerator<CountedBatch> {
  let done = 0;
  for await (const [batch, { records }] of pool.map(LOAD, loads)) {
    yield batch;
    done = Math.min(done + records.positions.length, total);
    pool.monitor.progress({ stage: 'counting', unit: 'records', done, total });
  }
}
