// Turns a job's matches into a table.

import { describer, matchRows } from '../output/describe.js';
import type { PartsFinder } from '../join/part-scores.js';
import type { Matches } from '../structures/matches.js';
import { matchColumns, type RowLayout, type RowShape } from '../output/match-rows.js';
import type { Table, TableCell } from '../formats/table.js';
import type { Job } from './run.js';

export function layoutOf({ settings, shown }: Job, shape: RowShape): RowLayout {
  return { shape, shown, distance: settings.distance ?? false, separate: settings.code === 'separate' };
}

/** Returns a function that reads a record's `--show` columns. */
export function shownValues({ pool, collection, shown }: Job): (position: number) => TableCell[] {
  const describe = describer(pool.bench, collection, shown);
  return (position) => {
    const description = describe(position);
    return shown.map((_, i) => description[i + 1] ?? null);
  };
}

export function tableOf(job: Job, shape: RowShape, batches: Iterable<Matches>, partsOf: PartsFinder): Table {
  const layout = layoutOf(job, shape);
  return {
    columns: matchColumns(layout),
    batches: matchRows(layout, batches, describer(job.pool.bench, job.collection, job.shown), partsOf),
  };
}

/** Passes batches on, and counts their rows in the summary. */
export function* counting(
  { summary }: Job,
  name: 'pairs' | 'neighbours',
  batches: Iterable<Matches>,
): Generator<Matches> {
  summary[name] = 0;
  for (const batch of batches) {
    summary[name] += batch.a.length;
    yield batch;
  }
}
