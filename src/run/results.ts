// What the commands that list rows return.

import { UsageError } from '../errors.js';
import { STANDARD_STREAM } from '../files/given.js';
import { toObject, type Table } from '../formats/table.js';
import { OUTPUT } from '../options/catalogue.js';
import { validate, type Given } from '../options/settings.js';
import type { TableStyle } from '../output/results.js';
import { Run, type Call } from './run.js';
import type { Summary } from './summary.js';

export type WriteOptions = Given<typeof OUTPUT>;

/** The columns that `show` adds, by their names in the results. */
export type ShownColumns = Record<string, string | number | null | undefined>;

/** How alike two records are. */
export interface Scores extends ShownColumns {
  similarity: number;
  /** With `distance`. */
  distance?: number;
  /** With `code: 'separate'`. Null where either record lacks the part. */
  proseSimilarity?: number | null;
  codeSimilarity?: number | null;
}

/** The receipt for a record that was left out. */
export interface Removal extends ShownColumns {
  id: string;
  /** Null for a malformed record, as is its score. */
  keptId: string | null;
  similarity: number | null;
  distance?: number | null;
  proseSimilarity?: number | null;
  codeSimilarity?: number | null;
}

/** A record that is near a query. */
export interface Neighbour extends Scores {
  /** `query` for a text or a file. */
  queryId: string;
  id: string;
}

/** Rows that can be read once, in one of three ways. The work starts with the reading. */
export interface Results<Row> extends AsyncIterable<Row> {
  toArray(): Promise<Row[]>;
  /** Writes the rows as the command line does: to `output`, or else to standard output. */
  write(options?: WriteOptions): Promise<Summary>;
  /** Complete once the last row is read. */
  readonly summary: Summary;
}

/** @internal A folder or URI that an engine writes to by itself, in numbered part files. */
export interface Parts extends TableStyle {
  to: 'folder' | 'uri';
  place: string;
}

/** @internal What makes the rows. */
export interface RowSource {
  /** Returns `Parts` if the engine will write to this path by itself. */
  claim?(run: Run, path: string, content: string, style: TableStyle): Promise<Parts | undefined>;
  /** Returns the rows, unless they went to `parts`. */
  rows(run: Run, parts?: Parts): Promise<Table | undefined>;
}

/** @internal */
export function resultsOf<Row>(call: Call, source: RowSource): Results<Row> {
  let started = false;
  const start = (): void => {
    if (started)
      throw new UsageError(
        'these results were read already.\nCall the function again, or keep what toArray() returns.',
      );
    started = true;
  };

  async function* batches(): AsyncGenerator<Row[]> {
    start();
    const run = new Run(call);
    try {
      const { columns, batches } = (await source.rows(run))!;
      for await (const rows of batches) {
        yield rows.map((row) => toObject<Row>(row, columns));
        await run.monitor.yieldToEventLoop();
      }
      await run.finish();
    } finally {
      await run.close();
    }
  }

  return {
    summary: call.summary,

    async *[Symbol.asyncIterator]() {
      for await (const rows of batches()) {
        for (const row of rows) {
          call.monitor.signal?.throwIfAborted();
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
      const settings = validate(OUTPUT, options);
      start();
      return Run.of(call, async (run) => {
        const path = settings.output ?? STANDARD_STREAM;
        const parts = await source.claim?.(run, path, 'the results', settings);
        const write = parts ? undefined : run.openTable(path, 'the results', settings);
        const stats = run.outputs.openIfNamed(settings.stats, '--stats');
        const table = await source.rows(run, parts);
        await write?.(table!);
        return run.finish(stats);
      });
    },
  };
}
