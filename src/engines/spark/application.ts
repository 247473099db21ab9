// Starts a Spark application for a plan, and lays its records out over the partitions.

import { resolve } from 'node:path';
import { UsageError } from '../../errors.js';
import { pathsOf } from '../../files/given.js';
import type { RowLayout } from '../../output/match-rows.js';
import { warnIfNoCode } from '../../run/cautions.js';
import { noteLeaks, warnOfGuessedColumns } from '../../run/leaks.js';
import type { Plan } from '../../run/plan.js';
import { resolvePreference } from '../../run/preference.js';
import { shownNames, startThreads, type OpenInput } from '../../run/read.js';
import type { Parts } from '../../run/results.js';
import type { Run } from '../../run/run.js';
import { noteStatuses, summariseInput, type Summary } from '../../run/summary.js';
import { Cluster } from './cluster.js';
import { Driver } from './driver.js';
import { Flows, sumOf } from './flows.js';
import { assertData, chooseFiles, joinParts, numberRecords } from './inputs.js';
import { assertNoFolderByUri } from './kept-folders.js';
import { findSparkSubmit, taskMemory } from './launch.js';
import { listPaths, listUris } from './listing.js';
import { notEmpty } from './parts.js';
import type { Keeps, Named, Spec } from './spec.js';
import type { GroupCounts } from './stages/groups.js';

/** At most about this much input goes to one partition. Each task starts Node anew, so few large ones are fastest. */
const PARTITION_SIZE = 1 << 28;

/** Spark is up, and the columns are chosen. `pool` has this process's kernel. */
export interface Application extends Pick<OpenInput, 'plan' | 'pool' | 'opening' | 'sources' | 'shown'> {
  cluster: Cluster;
  run: Run;
  search: Plan['search'];
}

/** `keeps` says which records will be copied. */
export async function startApplication(
  run: Run,
  plan: Plan,
  places: (Parts | undefined)[],
  keeps?: Keeps,
): Promise<Application> {
  const { monitor, outputs } = run;
  const { reading, resources } = plan;
  const { pool, opening } = await startThreads(run, reading);
  const listed: (Named | string)[][] = [];
  for (const input of [reading.input, ...(reading.against === undefined ? [] : [reading.against])]) {
    const paths = pathsOf(input);
    if (!paths)
      throw new UsageError(
        'executors cannot read records that are in this process.\nWrite them to a file, or use the local engine.',
      );
    listed.push(await listPaths(paths, listed.length, monitor));
  }
  const plain = listed.flat().filter((item) => typeof item !== 'string');
  assertData(plain, reading.settings.inputFormat);
  outputs.protect(plain.map(({ name }) => name));
  const uris = places.flatMap((parts) => (parts?.to === 'uri' ? parts.place : []));
  if (new Set(uris).size < uris.length)
    throw new UsageError(`${uris[0]} is the place for two outputs.\nName a folder for each.`);
  findSparkSubmit();

  const driver = new Driver(resources, monitor);
  run.onClose(() => driver.close());
  monitor.progress({ stage: 'spark', unit: 'stages', done: 0, step: 'start' });
  await driver.start();
  for (const uri of uris)
    if (Object.keys(await driver.ask<object>('sizes', { uri })).length > 0) throw notEmpty(uri, 'the output');
  let named: Named[] = [];
  for (const [side, items] of listed.entries()) named = named.concat(await listUris(driver, items, side, monitor));
  if (monitor.unreadFiles > 0) run.summary.unreadFiles = monitor.unreadFiles;
  assertNoFolderByUri(named);
  assertData(named, reading.settings.inputFormat);
  // Kept records for one file pass through the driver's heap, a partition at a time.
  const share = keeps && !places[0] ? PARTITION_SIZE / 2 : PARTITION_SIZE;
  const partitions = async (): Promise<number> => {
    if (resources.partitions !== undefined) return resources.partitions;
    // In whole waves, so that no core waits for the last task of each stage.
    const cores = await driver.cores();
    return cores * Math.max(Math.ceil(sumOf(named, ({ size }) => size) / share / cores), 1);
  };
  // An executor has a working folder of its own.
  const tempDir = resources.tempDir && resolve(resources.tempDir);
  const setup = { ...pool.context.setup, module: undefined, keepsChecks: true };
  const { criteria, method } = plan.search;
  const spec: Spec = {
    setup,
    settings: { ...reading.settings, memory: resources.memory, tempDir },
    taskMemory: taskMemory(driver.conf),
    localDir: driver.conf['spark.local.dir'],
    unicode: process.versions.unicode,
    search: { criteria, method },
    requested: reading.columns,
    partitions: await partitions(),
    named,
    files: [],
    units: [],
    lasts: [],
  };
  const cluster = new Cluster(driver, spec, monitor);
  await joinParts(cluster, pool.context.reader);
  const shown = shownNames(reading, await chooseFiles(cluster, pool.context.reader, keeps));
  // A standalone cluster has no executors yet when Spark starts.
  spec.partitions = await partitions();
  const sources = spec.files.map(({ head, selection }) => ({ ...head, selection }));
  warnIfNoCode(monitor, reading, sources);
  if (reading.columns[1]?.against?.isTestSet)
    warnOfGuessedColumns(monitor, sources, spec.files.filter((file) => spec.named[file.named].side === 0).length);
  return { plan: reading, pool, opening, sources, shown, cluster, run, search: plan.search };
}

/** Numbers the records, draws the sample and surveys the columns of `--prefer`. The stages that follow make rows of this layout. */
export async function layOut({ cluster, plan, run, search }: Application, layout: RowLayout): Promise<Flows> {
  const flows = new Flows(cluster);
  cluster.spec.layout = layout;
  await numberRecords(cluster);
  if (plan.sample) await flows.sample(plan.sample);
  cluster.spec.search = await resolvePreference(run, search, (rules) => flows.survey(rules));
  return flows;
}

/** Fills in the summary, once the stages have run. */
export function summarise(summary: Summary, flows: Flows, groups?: readonly GroupCounts[]): void {
  const { spec, shuffledBytes } = flows.cluster;
  noteStatuses(summary, flows.statuses);
  const counts = spec.files.map(() => 0);
  for (const { file, count } of spec.units) counts[file] += count;
  summary.inputs = spec.files.map(({ head, selection, named }, file) =>
    summariseInput(head, selection, counts[file], spec.named[named].side === 1),
  );
  if (groups) {
    summary.groups = sumOf(groups, (part) => part.groups);
    summary.grouped = sumOf(groups, (part) => part.groups + part.members);
  }
  if (flows.leaks) noteLeaks({ summary, monitor: flows.cluster.monitor }, flows.leaks.leaked, flows.leaks.tooShort);
  Object.assign(summary, { scored: flows.scored, partitions: spec.partitions, shuffledBytes });
}
