// Outputs that the executors write, as a folder of numbered parts.

import { existsSync, readdirSync, statSync } from 'node:fs';
import { join, posix, resolve } from 'node:path';
import { deserialize } from 'node:v8';
import { TwinsiftError, UsageError } from '../../errors.js';
import type { Table, TableRow } from '../../formats/table.js';
import { isFolder } from '../../output/kept.js';
import { formatByEnding, type TableStyle } from '../../output/results.js';
import type { Parts } from '../../run/results.js';
import type { Run } from '../../run/run.js';
import type { Cluster, Done } from './cluster.js';
import type { Delivered, RowDelivery } from './deliver.js';
import { sumOf } from './flows.js';
import { isUri } from './listing.js';
import { Stream } from './wire.js';

export const notEmpty = (place: string, content: string): UsageError =>
  new UsageError(`${place} is not empty, and its files could be taken for parts of ${content}.\nName a new folder.`);

/** Refuses a place that will not do, before Spark starts. One file is left to this process. */
export function claim({ outputs }: Run, path: string, content: string, style: TableStyle = {}): Parts | undefined {
  const { format = formatByEnding(path), rawCells } = style;
  if (isUri(path)) return { to: 'uri', place: path.replace(/\/+$/, ''), format, rawCells };
  if (!isFolder(path)) return undefined;
  outputs.makeFolder(path);
  if (readdirSync(path).length > 0) throw notEmpty(path, content);
  outputs.reserve(join(path, '_SUCCESS'), content);
  return { to: 'folder', place: resolve(path), format, rawCells };
}

function sizesIn(folder: string): Record<string, number> {
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return Object.fromEntries(names.map((name) => [name, statSync(join(folder, name)).size]));
}

/** Marks the output as complete, if it has just the parts that the tasks made. */
export async function complete({ outputs }: Run, cluster: Cluster, done: Done, { to, place }: Parts): Promise<void> {
  const { driver } = cluster;
  if (to === 'uri') await cluster.save([done, Stream.Out], place);
  const made = new Map(done.parts);
  const sizes: Record<string, number> = {};
  for (const folder of new Set(['.', ...done.parts.map(([name]) => posix.dirname(name))])) {
    const found =
      to === 'uri'
        ? await driver.ask<Record<string, number>>('sizes', { uri: `${place}/${folder}`.replace(/\/\.$/, '') })
        : sizesIn(join(place, folder));
    for (const [name, size] of Object.entries(found)) sizes[posix.join(folder, name)] = size;
  }
  const odd = [...made.keys(), ...Object.keys(sizes)].find(
    (name) => /(^|\/)part-[^/=]*$/.test(name) && sizes[name] !== made.get(name),
  );
  if (odd)
    throw new TwinsiftError(
      `${place}/${odd} is ${odd in sizes ? 'not what an executor wrote' : 'missing'}, so the output is incomplete.\nName a folder that all machines share, and that nothing else writes to.`,
    );
  if (to === 'uri') await driver.ask('touch', { uri: `${place}/_SUCCESS` });
  else await outputs.writeReserved(join(place, '_SUCCESS'), []);
}

/** Returns the rows that the last stage sent back, or completes their parts. */
export async function collect(
  run: Run,
  cluster: Cluster,
  { delivery, columns }: RowDelivery,
  done: Done<Partial<Delivered>>,
): Promise<Table | undefined> {
  run.summary.guardedCells += sumOf(done.results, ({ guardedCells }) => guardedCells);
  if (delivery.to !== 'caller') return void (await complete(run, cluster, done, delivery));
  const frames = cluster.fetch([done, Stream.Out]);
  async function* batches(): AsyncGenerator<TableRow[]> {
    for await (const frame of frames) yield deserialize(frame) as TableRow[];
  }
  return { columns, batches: batches() };
}
