// What the commands that list rows return.

import { UsageError } from '../errors.js';
import { STANDARD_STREAM } from '../files/given.js';
import { OUTPUT } from '../options/catalogue.js';
import { settle, type Given, type Settings } from '../options/settings.js';
import { checkFormat } from '../output/results.js';
import { toObject, type Table } from '../formats/table.js';
import type { Job } from './run.js';
import type { SparkRun } from '../engines/spark/application.js';
import type { Summary } from './summary.js';

export type WriteOptions = Given<typeof OUTPUT>;

/** The columns that `show` adds, by their names in the results. */
export type ShownColumns = Record<string, string | number | null | undefined>;

export interface Scores extends ShownColumns {
  similarity: number;
  /** With `distance`. */
  distance?: number;
  /** With `code: 'separate'`. Null where either record lacks the part. */
  proseSimilarity?: number | null;
  codeSimilarity?: number | null;
}

/** Rows that can be read once, in one of three ways. The work starts with the reading. */
export interface Results<Row> extends AsyncIterable<Row> {
  toArray(): Promise<Row[]>;
  /** Writes the rows as the command line does: to `output`, or else to standard output. */
  write(options?: WriteOptions): Promise<Summary>;
  /** Complete once the last row is read. */
  readonly summary: Summary;
}

/** @internal */
export function resultsOf<Row>(job: Job, makeTable: () => Promise<Table>, onSpark?: SparkRun): Results<Row> {
  let started = false;
  const start = (): void => {
    if (started)
      throw new UsageError(
        'these results were read already.\nCall the function again, or keep what toArray() returns.',
      );
    started = true;
  };

  const sparkRun = job.settings.engine === 'spark' ? onSpark : undefined;

  async function table(): Promise<Table> {
    if (!sparkRun) return job.open().then(makeTable);
    const { SparkJob } = await import('../engines/spark/application.js');
    const spark = await SparkJob.open(job);
    const { columns, done } = await sparkRun(spark, { to: 'caller' });
    return spark.table(columns, done);
  }

  /** Opens the place for the results, and returns what fills it. */
  async function writer(settings: Settings<typeof OUTPUT>): Promise<() => Promise<void>> {
    const path = settings.output ?? STANDARD_STREAM;
    if (!sparkRun) {
      const sink = job.outputs.open(path, 'the results');
      checkFormat(sink, settings);
      return async () => job.writeTable(sink, await table(), settings);
    }
    const { destinationOf, SparkJob } = await import('../engines/spark/application.js');
    const destination = destinationOf(job, path, 'the results', settings);
    if (destination.sink) checkFormat(destination.sink, settings);
    return async () => {
      const spark = await SparkJob.open(job, [destination]);
      const { columns, done } = await sparkRun(spark, destination.delivery);
      await spark.write(columns, done, destination, settings);
    };
  }

  async function* batches(): AsyncGenerator<Row[]> {
    start();
    try {
      const { columns, batches } = await table();
      for await (const rows of batches) {
        yield rows.map((row) => toObject<Row>(row, columns));
        await job.monitor.breathe();
      }
      await job.finish();
    } finally {
      await job.close();
    }
  }

  return {
    summary: job.summary,

    async *[Symbol.asyncIterator]() {
      for await (const rows of batches()) {
        for (const row of rows) {
          job.monitor.signal?.throwIfAborted();
          yield row;
        }
      }
    },

    async toArray() {
      const all: Row[] = [];
      for await (const rows of batches()) for (const row of rows) all.push(row);
      return all;
    },

    async write(options = {}) {
      const settings = settle(OUTPUT, options);
      start();
      try {
        const write = await writer(settings);
        const stats = job.outputs.openIfNamed(settings.stats, '--stats');
        await write();
        return await job.finish(stats);
      } finally {
        await job.close();
      }
    },
  };
}
