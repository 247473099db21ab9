// The records that a partition holds. One stage scans them, and later ones read again those that they need, which is
// faster than a shuffle.

import type { InputFile } from '../../formats/format.js';
import type { Source } from '../../formats/source.js';
import { partsFromRecords, type PartsFinder } from '../../join/part-scores.js';
import { describer, type Describer } from '../../output/describe.js';
import type { Description } from '../../output/match-rows.js';
import { canCollapse, chainCopies, collapse, NONE, type Distinct } from '../../pipeline/collapse.js';
import type { ReadSettings } from '../../pipeline/scan.js';
import type { Collection, Corpus } from '../../records/collection.js';
import type { Pool } from '../../records/context.js';
import { keepSample } from '../../records/sample.js';
import { ByteReader } from '../../runtime/bytes.js';
import type { Scratch } from '../../runtime/scratch.js';
import { openFile, readSources, unopened } from './files.js';
import type { Unit } from './spec.js';
import { restoreScan } from './stored-scan.js';
import type { PartitionTask } from './task.js';
import { Stream } from './wire.js';

/** An original and its copies in one partition. Copies in other partitions are simply records that match. */
export interface CopyClass {
  members: [position: number, description: Description][];
  /** The prose and code score of two of them: 1, or null for a part that they lack. */
  parts?: (number | null)[] | undefined;
}

interface Reading extends Pick<ReadSettings, 'lookup' | 'statusOnly'> {
  /** Whether no record will be read, so that the stored scan will do. */
  idsAlone?: boolean;
}

/** A record is known by its index here, which is its position less `first`. */
export class PartitionRecords implements Corpus {
  readonly pool: Pool;
  readonly scratch: Scratch;
  readonly describe: Describer;
  readonly partsOf: PartsFinder;
  #following: Int32Array | undefined;
  #reader: ByteReader | undefined;

  private constructor(
    readonly task: PartitionTask,
    readonly units: Unit[],
    readonly files: InputFile[],
    readonly collection: Collection,
    readonly distinct: Distinct,
    readonly isRevised = false,
  ) {
    this.pool = task.pool;
    this.scratch = task.opening.scratch;
    this.describe = describer(this, task.spec.layout?.shown ?? []);
    this.partsOf = partsFromRecords(task.pool, collection, task.spec.search.criteria);
  }

  static async read(task: PartitionTask, { idsAlone, ...how }: Reading = {}): Promise<PartitionRecords> {
    const { spec, pool } = task;
    const units = spec.units.filter(({ partition }) => partition === task.partition);
    const files: InputFile[] = [];
    for (const { file } of units)
      files.push(idsAlone ? unopened(task, file) : await openFile(task, file, spec.files[file].selection));
    const sources = units.map(({ file, start, end, before }, i): Source => {
      const { selection, hasSiblings, splittable } = spec.files[file];
      const { bytes, layout } = files[i];
      const whole = { bytes, layout, selection, hasSiblings };
      if (!splittable) return whole;
      return { ...whole, bytes: { ...bytes, size: end }, layout: { ...layout, start }, stretch: { before } };
    });
    const inputUnits = units.filter(({ file }) => spec.named[spec.files[file].named].side === 0).length;
    const otherSide = spec.boundary === undefined ? undefined : inputUnits;
    const stored = task.blocks.has(Stream.Scan) ? restoreScan(task, sources, otherSide) : undefined;
    if (stored && (idsAlone || !stored.isRevised))
      return new PartitionRecords(task, units, files, stored.collection, stored.distinct);

    const opened = [...sources];
    const collection = await readSources(task, files, sources, otherSide, how);
    const isRevised = sources.some((source, i) => source !== opened[i]);
    if (spec.hashLimits) keepSample(collection, spec.hashLimits, spec.setup.seed, units[0]?.first ?? 0);
    const corpus = { pool, collection, scratch: task.opening.scratch };
    const distinct = await collapse(corpus, !how.statusOnly && canCollapse(spec.search), spec.search.preference);
    return new PartitionRecords(task, units, files, collection, distinct, isRevised);
  }

  get first(): number {
    return this.units[0]?.first ?? 0;
  }

  get following(): Int32Array {
    return (this.#following ??= chainCopies(this.distinct.originals));
  }

  /** Which file a record is in, and its bytes. */
  raw(index: number): { file: number; bytes: Buffer } {
    const { collection } = this;
    const source = collection.source(index);
    if (this.#reader?.bytes !== source.bytes) {
      this.#reader?.close();
      this.#reader = new ByteReader(source.bytes);
    }
    const { file } = this.units[collection.extents.findIndex((extent) => extent.source === source)];
    return { file, bytes: this.#reader.read(collection.offset(index), collection.length(index)) };
  }

  /** The prose and code score of a record and its copy. */
  partsOfCopies(index: number): Float64Array {
    return this.partsOf({ a: Int32Array.of(index), b: Int32Array.of(index), scores: Float64Array.of(1) });
  }

  /** An original with its first copies, `most` records in all. */
  classOf(index: number, most: number): CopyClass {
    const separate = this.task.spec.layout?.separate;
    const parts = separate ? [...this.partsOfCopies(index)].map((part) => part || null) : undefined;
    const members: CopyClass['members'] = [];
    for (let member = index; member !== NONE && members.length < most; member = this.following[member]) {
      members.push([this.first + member, this.describe(member)]);
    }
    return { members, parts };
  }
}
