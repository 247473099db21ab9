// `--engine spark`: what a command does when its stages run on a cluster.

import { readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { deserialize } from 'node:v8';
import { TwinsiftError, UsageError } from '../../errors.js';
import { pathsOf, type Input } from '../../files/given.js';
import { isFolder } from '../../output/kept.js';
import { matchColumns, type RowLayout, type RowShape } from '../../output/match-rows.js';
import { formatByEnding } from '../../output/results.js';
import type { Sink } from '../../files/sink.js';
import type { Table, TableColumn, TableRow } from '../../formats/table.js';
import { Cluster, type Done } from './cluster.js';
import type { Delivered, RowDelivery } from './deliver.js';
import { Driver } from './driver.js';
import { Flows, sumOf } from './flows.js';
import { assertData, chooseFiles, isUri, joinParts, listPaths, listUris, numberRecords } from './inputs.js';
import { findSparkSubmit, taskMemory } from './launch.js';
import type { Delivery, Named, Spec } from './spec.js';
import type { Grouped } from './stages/groups.js';
import { Stream } from './wire.js';
import { warnIfNoCode } from '../../run/cautions.js';
import type { Job } from '../../run/run.js';
import { layoutOf } from '../../run/rows.js';
import { noteStatuses, summariseInput } from '../../run/summary.js';

/** About this much input goes to one partition, unless there are more cores than that makes partitions. */
const PARTITION_SIZE = 1 << 27;

export type Writing = Pick<Extract<Delivery, { place: string }>, 'format' | 'rawCells'>;

/** Where one output of a Spark job goes: into parts, or through this process into a sink. */
export interface Destination {
  delivery: Delivery;
  sink?: Sink;
}

const notEmpty = (place: string, content: string): UsageError =>
  new UsageError(`${place} is not empty, and its files could be taken for parts of ${content}.\nName a new folder.`);

/** Refuses a place that will not do, before Spark starts. */
export function destinationOf(
  job: Job,
  path: string,
  content: string,
  { format = formatByEnding(path), rawCells }: Writing = {},
): Destination {
  if (isUri(path)) return { delivery: { to: 'uri', place: path.replace(/\/+$/, ''), format, rawCells } };
  if (!isFolder(path)) return { delivery: { to: 'caller' }, sink: job.outputs.open(path, content) };
  job.outputs.makeFolder(path);
  if (readdirSync(path).length > 0) throw notEmpty(path, content);
  job.outputs.reserve(join(path, '_SUCCESS'), content);
  return { delivery: { to: 'folder', place: resolve(path), format, rawCells } };
}

/** Runs a command's stages, the last of which delivers its rows. */
export type SparkRun = (
  spark: SparkJob,
  delivery: Delivery,
) => Promise<{ columns: TableColumn[]; done: Done<Delivered> }>;

export class SparkJob {
  readonly flows: Flows;

  private constructor(
    readonly job: Job,
    readonly cluster: Cluster,
  ) {
    this.flows = new Flows(cluster);
  }

  /** Starts Spark and chooses the columns. `keeps` says that records will be copied. */
  static async open(job: Job, destinations: (Destination | undefined)[] = [], keeps = false): Promise<SparkJob> {
    const { settings, monitor, outputs } = job;
    const wishes = await job.prepare();
    const listed: (Named | string)[][] = [];
    for (const input of [job.input, ...(settings.against === undefined ? [] : [settings.against as Input])]) {
      const paths = pathsOf(input);
      if (!paths)
        throw new UsageError(
          'executors cannot read records that are in this process.\nWrite them to a file, or use the local engine.',
        );
      listed.push(await listPaths(paths, listed.length));
    }
    const plain = listed.flat().filter((item) => typeof item !== 'string');
    assertData(plain, settings.inputFormat);
    outputs.protect(plain.map(({ name }) => name));
    const uris = destinations.flatMap((some) => (some?.delivery.to === 'uri' ? some.delivery.place : []));
    if (new Set(uris).size < uris.length)
      throw new UsageError(`${uris[0]} is the place for two outputs.\nName a folder for each.`);
    findSparkSubmit();

    const driver = new Driver(settings, monitor);
    job.onClose(() => driver.close());
    monitor.progress({ stage: 'spark', unit: 'stages', done: 0, step: 'start' });
    await driver.start();
    for (const uri of uris)
      if (Object.keys(await driver.ask<object>('sizes', { uri })).length > 0) throw notEmpty(uri, 'the output');
    const named = await listUris(driver, listed);
    assertData(named, settings.inputFormat);
    const partitions = async (): Promise<number> =>
      settings.partitions ??
      Math.max(await driver.cores(), Math.ceil(sumOf(named, ({ size }) => size) / PARTITION_SIZE));
    // An executor has a working folder of its own.
    const tempDir = settings.tempDir && resolve(settings.tempDir);
    const setup = { ...job.pool.setup, module: undefined };
    const { criteria, method, weighting } = job.plan;
    const spec: Spec = {
      setup,
      settings: { ...settings, against: undefined, tempDir } as Spec['settings'],
      taskMemory: taskMemory(driver.conf),
      unicode: process.versions.unicode,
      search: { criteria, method, weighting },
      wishes,
      partitions: await partitions(),
      named,
      files: [],
      units: [],
      lasts: [],
    };
    const spark = new SparkJob(job, new Cluster(driver, spec, monitor));
    await joinParts(spark.cluster);
    job.noteShown(await chooseFiles(spark.cluster, job.pool.bench.reader, keeps));
    // A standalone cluster has no executors yet when Spark starts.
    spec.partitions = await partitions();
    job.sources = spec.files.map(({ head, selection }) => ({ ...head, selection }));
    warnIfNoCode(job);
    return spark;
  }

  /** Lays the records out, and draws the sample. */
  async read(layout: RowLayout): Promise<void> {
    this.cluster.spec.layout = layout;
    await numberRecords(this.cluster);
    if (this.job.settings.sample) await this.flows.sample(this.job.settings.sample);
  }

  /** Reads the records, and runs the stages of a command that lists matches. `count` names their number in the summary. */
  async list(
    shape: RowShape,
    delivery: Delivery,
    flow: (rows: RowDelivery) => Promise<Done<Delivered> & { grouped?: Grouped[] }>,
    count?: 'pairs' | 'neighbours',
  ): ReturnType<SparkRun> {
    const layout = layoutOf(this.job, shape);
    const columns = matchColumns(layout);
    await this.read(layout);
    const done = await flow({ delivery, columns });
    this.summarise(done.grouped);
    if (count) this.job.summary[count] = sumOf(done.results, ({ rows }) => rows);
    return { columns, done };
  }

  /** The rows that a stage delivered to the caller. */
  table(columns: TableColumn[], done: Done): Table {
    const frames = this.cluster.fetch([done, Stream.Out]);
    async function* batches(): AsyncGenerator<TableRow[]> {
      for await (const frame of frames) yield deserialize(frame) as TableRow[];
    }
    return { columns, batches: batches() };
  }

  /** Marks an output of parts as complete, if it has just those that the tasks made. */
  async complete(done: Done, delivery: Delivery): Promise<void> {
    if (delivery.to === 'caller') return;
    const { to, place } = delivery;
    const { driver } = this.cluster;
    if (to === 'uri') await this.cluster.save([done, Stream.Out], place);
    const sizes =
      to === 'uri'
        ? await driver.ask<Record<string, number>>('sizes', { uri: place })
        : Object.fromEntries(readdirSync(place).map((name) => [name, statSync(join(place, name)).size]));
    const made = new Map(done.parts);
    const odd = [...made.keys(), ...Object.keys(sizes)].find(
      (name) => /^part-/.test(name) && sizes[name] !== made.get(name),
    );
    if (odd)
      throw new TwinsiftError(
        `${place}/${odd} is ${odd in sizes ? 'not what an executor wrote' : 'missing'}, so the output is incomplete.\nName a folder that all machines share, and that nothing else writes to.`,
      );
    if (to === 'uri') await driver.ask('touch', { uri: `${place}/_SUCCESS` });
    else await this.job.outputs.writeReserved(join(place, '_SUCCESS'), []);
  }

  async write(
    columns: TableColumn[],
    done: Done<Partial<Delivered>>,
    { delivery, sink }: Destination,
    { format, rawCells }: Writing,
  ): Promise<void> {
    this.job.summary.guardedCells += sumOf(done.results, ({ guardedCells }) => guardedCells);
    if (sink) await this.job.writeTable(sink, this.table(columns, done), { format, rawCells });
    else await this.complete(done, delivery);
  }

  /** Fills in the summary, once the stages have run. */
  summarise(groups?: readonly Grouped[]): void {
    const { summary } = this.job;
    const { spec, shuffled } = this.cluster;
    noteStatuses(summary, this.flows.statuses);
    const counts = spec.files.map(() => 0);
    for (const { file, count } of spec.units) counts[file] += count;
    summary.inputs = spec.files.map(({ head, selection, named }, file) =>
      summariseInput(head, selection, counts[file], spec.named[named].side === 1),
    );
    if (groups) {
      summary.groups = sumOf(groups, (part) => part.groups);
      summary.grouped = sumOf(groups, (part) => part.groups + part.members);
    }
    Object.assign(summary, { scored: this.flows.scored, partitions: spec.partitions, shuffledBytes: shuffled });
  }
}
