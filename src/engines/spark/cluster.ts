// Runs stages on Spark, and gathers their reports.

import { deserialize, serialize } from 'node:v8';
import { restoredError } from '../../errors.js';
import type { Monitor } from '../../runtime/monitor.js';
import type { Driver } from './driver.js';
import { executorNode } from './launch.js';
import type { Spec } from './spec.js';
import type { Report, StageName, StageParams, StageResult } from './stages/index.js';
import type { Stream } from './wire.js';

/** A stage that has run. Spark keeps what it emitted. */
export interface Done<Result = unknown> {
  output: number;
  /** By partition. */
  results: Result[];
  /** The part files of the result that it made, with their sizes. */
  parts: Report<Result>['parts'];
}

export type Feed = [Done, Stream];

export function feedsOf(done: Done, ...streams: Stream[]): Feed[] {
  return streams.map((stream) => [done, stream]);
}

/** Spark then goes through each output once, for all its streams. */
function byOutput(feeds: readonly Feed[]): [output: number, streams: Stream[]][] {
  const outputs = new Map<number, Stream[]>();
  for (const [{ output }, stream] of feeds) outputs.set(output, [...(outputs.get(output) ?? []), stream]);
  return [...outputs];
}

/** Bytes of a file, by its index among the named ones, that a partition needs. */
export type Route = [partition: number, file: number, start: number, end: number];

/** Bytes of a URI for HadoopFiles.java to read. A part file starts at `base` in its `file`. */
type UriRange = { uri: string } & Record<'size' | 'start' | 'end' | 'file' | 'base', number>;

export interface StageOptions {
  feeds?: Feed[];
  /** By default each partition gets the files of its units, if the stage `reads` them. */
  routes?: Route[];
  /** Whether it reads its partition's records, or only their `ids`, which the stored scan has. */
  reads?: boolean | 'ids';
  /** Whether it emits its scan, for all later stages that read. */
  storesScan?: boolean;
  partitions?: number;
  /** Whether its output is needed beyond the next stage. If not, that stage releases it. */
  keep?: boolean;
}

export class Cluster {
  /** How many bytes stages have sent to each other. */
  shuffledBytes = 0;
  #stages = 0;
  #spent: number[] = [];
  #hasScan = false;

  constructor(
    readonly driver: Driver,
    readonly spec: Spec,
    readonly monitor: Monitor,
  ) {}

  async run<Name extends StageName>(
    name: Name,
    params: StageParams<Name>,
    { feeds = [], routes, reads, storesScan, partitions = this.spec.partitions, keep }: StageOptions = {},
  ): Promise<Done<StageResult<Name>>> {
    const { driver, spec, monitor } = this;
    const output = ++this.#stages;
    monitor.progress({ stage: 'spark', unit: 'stages', done: output, step: name });
    const request = {
      name,
      output,
      inputs: byOutput(feeds),
      scan: storesScan ? 'store' : reads && this.#hasScan ? 'restore' : undefined,
      ranges: this.#uriRanges(routes ?? (reads === true ? this.#unitRoutes() : []), partitions),
      partitions,
      node: executorNode(driver.conf),
      release: this.#spent,
    };
    if (storesScan) this.#hasScan = true;
    this.#spent = keep ? [] : [output];
    const reports: Report<StageResult<Name>>[] = [];
    for await (const part of driver.call('stage', request, serialize({ spec, params })))
      reports.push(deserialize(part) as never);

    for (const { warnings, notes, shuffledBytes, error } of reports) {
      this.shuffledBytes += shuffledBytes;
      for (const warning of warnings) if (!monitor.warnings.includes(warning)) monitor.warn(warning);
      for (const note of notes) if (!monitor.notes.includes(note)) monitor.note(note);
      if (error) throw restoredError(error) ?? new Error(error.message);
    }
    return { output, results: reports.map(({ result }) => result!), parts: reports.flatMap(({ parts }) => parts) };
  }

  /** A stream's frames, in the order of partitions. */
  fetch([{ output }, stream]: Feed): AsyncIterable<Buffer> {
    this.monitor.progress({ stage: 'spark', unit: 'stages', done: this.#stages, total: this.#stages });
    return this.driver.call('fetch', { output, stream });
  }

  async save([{ output }, stream]: Feed, uri: string): Promise<void> {
    await this.driver.ask('save', { output, stream, uri });
  }

  /** Until the records are numbered, one may reach past the end of its unit. What closes a file has to be checked. */
  #unitRoutes(): Route[] {
    const { named, files, units, lasts, settings } = this.spec;
    const overhang = lasts.length > 0 ? 0 : settings.maxRecordSize;
    return units.map(({ file, partition, start, end }, i) => {
      const [isFirst, isLast] = [i - 1, i + 1].map((other) => units[other]?.file !== file);
      const index = files[file].named;
      return [partition, index, isFirst ? 0 : start - 1, isLast ? named[index].size : end + overhang];
    });
  }

  /** By partition. */
  #uriRanges(routes: Route[], partitions: number): UriRange[][] {
    const ranges = Array.from({ length: partitions }, (): UriRange[] => []);
    // Each member of an archive asks for all of it.
    for (const [partition, file, from, to] of new Map(routes.map((route) => [route.join(), route])).values()) {
      const named = this.spec.named[file];
      let base = 0;
      for (const { uri, size } of named.parts ?? [named]) {
        const [start, end] = [Math.max(from - base, 0), Math.min(to - base, size)];
        if (uri && start < end) ranges[partition].push({ uri, size, start, end, file, base });
        base += size;
      }
    }
    return ranges;
  }
}
