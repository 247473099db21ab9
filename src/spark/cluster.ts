// Runs stages on Spark, and hears their reports.

import { deserialize, serialize } from 'node:v8';
import { restoredError } from '../errors.js';
import type { Monitor } from '../monitor.js';
import type { Driver } from './driver.js';
import { executorNode } from './launch.js';
import type { ChosenFile, Spec } from './spec.js';
import type { Report, StageName, StageParams, StageResult } from './stages/index.js';
import type { Stream } from './wire.js';

/** A stage that has run. Spark keeps what it emitted. */
export interface Done<Result = unknown> {
  output: number;
  /** By partition. */
  results: Result[];
}

export type Feed = [Done, Stream];

export function feedsOf(done: Done, ...streams: Stream[]): Feed[] {
  return streams.map((stream) => [done, stream]);
}

/** For each file that Spark reads, by its index: which partition needs which of its bytes. */
export type Routes = Record<number, [partition: number, start: number, end: number][]>;

export interface StageOptions {
  feeds?: Feed[];
  /** By default each partition gets the files of its units, if the stage `reads` them. */
  routes?: Routes;
  reads?: boolean;
  partitions?: number;
}

/** Later stages read the same records again, and would only repeat what these have said. */
const SPEAKING: StageName[] = ['surveyFiles', 'scanFiles'];

export class Cluster {
  /** How many bytes stages have sent to each other. */
  shuffled = 0;
  #stages = 0;

  constructor(
    readonly driver: Driver,
    readonly spec: Spec,
    readonly monitor: Monitor,
  ) {}

  async run<Name extends StageName>(
    name: Name,
    params: StageParams<Name>,
    { feeds = [], routes, reads, partitions }: StageOptions = {},
  ): Promise<Done<StageResult<Name>>> {
    const { driver, spec, monitor } = this;
    const output = ++this.#stages;
    monitor.progress({ stage: 'spark', unit: 'stages', done: output, step: name });
    const request = {
      name,
      output,
      inputs: feeds.map(([done, stream]) => [done.output, stream]),
      routes: routes ?? (reads ? this.#unitRoutes() : {}),
      partitions: partitions ?? spec.partitions,
      node: executorNode(driver.settings),
    };
    // The heads have served their turn once the columns are chosen.
    const files = spec.files.map((file) => ({ ...file, head: withoutContent(file.head) }));
    const reports: Report<StageResult<Name>>[] = [];
    for await (const part of driver.call('stage', request, serialize({ spec: { ...spec, files }, params })))
      reports.push(deserialize(part) as never);

    for (const { warnings, notes, shuffled, error } of reports) {
      this.shuffled += shuffled;
      if (SPEAKING.includes(name)) {
        for (const warning of warnings) if (!monitor.warnings.includes(warning)) monitor.warn(warning);
        for (const note of notes) if (!monitor.notes.includes(note)) monitor.note(note);
      }
      if (error) throw restoredError(error) ?? new Error(error.message);
    }
    return { output, results: reports.map(({ result }) => result!) };
  }

  /** A stream's frames, in the order of partitions. */
  fetch([{ output }, stream]: Feed): AsyncIterable<Buffer> {
    this.monitor.progress({ stage: 'spark', unit: 'stages', done: this.#stages, total: this.#stages });
    return this.driver.call('fetch', { output, stream });
  }

  async save([{ output }, stream]: Feed, uri: string): Promise<void> {
    await this.driver.ask('save', { output, stream, uri });
  }

  /** A record may reach past the end of its unit, and the end of a list has to be checked. */
  #unitRoutes(): Routes {
    const { named, files, units, settings } = this.spec;
    const routes: Routes = {};
    for (const { file, partition, start, end, before } of units) {
      const { named: index, splittable } = files[file];
      const { path, size } = named[index];
      const range: [number, number] = splittable
        ? [before === 0 && start === files[file].head.layout.start ? 0 : start - 1, end + settings.maxRecordSize]
        : [0, size];
      if (path === undefined) (routes[index] ??= []).push([partition, ...range]);
    }
    return routes;
  }
}

function withoutContent(head: ChosenFile['head']): typeof head {
  const bytes = { name: head.bytes.name, size: 0, memory: new Uint8Array() };
  return { ...head, bytes, stored: { ...head.stored, bytes } };
}
