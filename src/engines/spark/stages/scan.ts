// The first stages: what each file is, and where its records lie.

import { TwinsiftError } from '../../../errors.js';
import { UTF8 } from '../../../files/encoding/marks.js';
import { partitionFolders } from '../../../files/folder-names.js';
import { seamsOf } from '../../../formats/copy.js';
import { endingFault } from '../../../formats/faults.js';
import type { InputFile } from '../../../formats/format.js';
import { formatOf } from '../../../formats/index.js';
import { first, survey, SURVEY_SIZE } from '../../../formats/survey.js';
import { chooseColumns, type ColumnChoice, type RequestedColumns } from '../../../input/columns.js';
import { convertFirst } from '../../../input/convert.js';
import { readEnds } from '../../../input/part-files.js';
import { Found } from '../../../kernel/codes.js';
import { checkKept, shapeOf } from '../../../output/kept.js';
import { createBlockStore } from '../../../records/block.js';
import { scanSplit } from '../../../records/split.js';
import { readBytes } from '../../../runtime/bytes.js';
import { bytesOf, NO_COLUMNS, openFile, openNamed, readSources } from '../files.js';
import type { Keeps, Surveyed } from '../spec.js';
import type { PartitionTask } from '../task.js';

/** This task's share of a stage's files, which are dealt out round-robin. */
const ownShare = <Item>({ partition, spec }: PartitionTask, items: readonly Item[]): Item[] =>
  items.filter((_, i) => i % spec.partitions === partition);

export function readPartHeads(
  task: PartitionTask,
  { files }: { files: number[] },
): [file: number, ends: ReturnType<typeof readEnds>][] {
  return ownShare(task, files).map((file) => [file, readEnds(bytesOf(task, file))]);
}

/** First records that take no more than this go to the driver, which saves most jobs the stage `detectColumns`. */
const MOST_SENT = 8 << 20;

function headOf({ opening }: PartitionTask, file: InputFile, isFirst: boolean): Pick<Surveyed, 'head' | 'records'> {
  const { bytes, layout, format, encoding, stored } = file;
  const names = new Set(layout.declared);
  let end = Math.max(layout.start, Math.min(bytes.size, 1 << 16));
  let records = 0;
  for (const record of first(SURVEY_SIZE, survey(opening.reader, file, { namesOnly: true }))) {
    if (record.found === Found.Record) for (const name of record.names) names.add(name);
    end = Math.max(end, record.end);
    records++;
  }
  const memory = readBytes(bytes, 0, isFirst && end <= MOST_SENT ? end : 0);
  const head = { name: bytes.name, size: memory.length, memory };
  return {
    records,
    head: {
      bytes: head,
      layout: { ...layout, declared: [...names] },
      format,
      encoding,
      stored: { name: stored.name, compression: stored.compression, bytes: head },
    },
  };
}

async function openSurveyed(task: PartitionTask, named: number): Promise<InputFile[]> {
  const files = await openNamed(task, named);
  await convertFirst(files, task.spec.requested[task.spec.named[named].side], task.opening);
  return files;
}

/** Chooses the columns of one side's files, and reads the records of those at the `wanted` places. */
export async function detectColumns(
  task: PartitionTask,
  { files, wanted, requested }: { files: Surveyed[]; wanted: number[]; requested: RequestedColumns },
): Promise<ColumnChoice> {
  const opened = new Map<number, InputFile[]>();
  for (const { named, member, head } of wanted.map((place) => files[place])) {
    if (!opened.has(named)) opened.set(named, await openSurveyed(task, named));
    head.bytes = opened.get(named)![member].bytes;
  }
  const heads = files.map(({ head }) => head);
  return chooseColumns(task.opening.reader, heads, requested);
}

export async function surveyFiles(task: PartitionTask, { keeps }: { keeps: Keeps }): Promise<Surveyed[]> {
  const { spec, opening } = task;
  const surveyed: Surveyed[] = [];
  for (const named of ownShare(task, [...spec.named.keys()])) {
    const { side } = spec.named[named];
    const files = await openSurveyed(task, named);
    if (keeps && side === 0) await checkKept(files, opening.monitor, keeps === 'marked');
    files.forEach((file, member) => {
      const splittable =
        !!formatOf(file).splittable && file.encoding === UTF8 && !file.stored.compression && !file.stored.member;
      const head = headOf(task, file, member === 0 && spec.named[named - 1]?.side !== side);
      const folder = partitionFolders(file.entries[0].relative).reduce((path, name) => `${path}${name}/`, '');
      surveyed.push({ named, member, folder, splittable, shape: shapeOf(file), seams: seamsOf(file), ...head });
    });
  }
  return surveyed;
}

export interface Stretch {
  start: number;
  end: number;
  count: number;
}

/** For each of this partition's units, the records that start in it. Undefined if anything is amiss there. */
export async function scanUnits(task: PartitionTask): Promise<(Stretch | undefined)[]> {
  const { spec, pool } = task;
  const store = createBlockStore(task.opening.scratch, pool.budget.blockAllowance, 0, pool.context.bands);
  const stretches: (Stretch | undefined)[] = [];
  for (const { file, start: from, end: to } of spec.units.filter(({ partition }) => partition === task.partition)) {
    if (!spec.files[file].splittable) {
      stretches.push(undefined);
      continue;
    }
    const { bytes, layout } = await openFile(task, file, NO_COLUMNS);
    const source = { bytes, layout, selection: NO_COLUMNS };
    const stretch = { start: -1, end: from, count: 0 };
    let isSound = true;
    for (let closed = false; isSound && !closed && (stretch.start < 0 || stretch.end < to);) {
      const certain = stretch.start >= 0 || from === layout.start;
      const range = { from: stretch.end, to: Math.min(stretch.end + spec.settings.splitSize, to) };
      const scanned = scanSplit(pool.context, { source, ...range, certain, skipMalformed: false, store });
      if (stretch.start < 0) stretch.start = scanned.start;
      stretch.end = scanned.end;
      for (const { count } of scanned.blocks) stretch.count += count;
      closed = scanned.closed;
      isSound = scanned.start >= 0 && !scanned.fatal && !scanned.badBytes && (!closed || to === bytes.size);
    }
    try {
      stretches.push(isSound && (to < bytes.size || !endingFault(source, stretch.end)) ? stretch : undefined);
    } catch (error) {
      if (!(error instanceof TwinsiftError) || error.cause) throw error;
      stretches.push(undefined);
    }
  }
  return stretches;
}

export interface Scanned extends Pick<Surveyed, 'splittable' | 'shape'> {
  file: number;
  revised: Pick<InputFile, 'layout' | 'encoding'>;
  /** One for each of its units. */
  stretches: Stretch[];
}

/** Scans whole files as the local engine does, and so with the same errors, warnings and second detections. */
export async function scanFiles(task: PartitionTask, { files }: { files: number[] }): Promise<Scanned[]> {
  const { spec } = task;
  const results: Scanned[] = [];
  for (const index of ownShare(task, files)) {
    const file = await openFile(task, index, spec.files[index].selection);
    const { bytes, layout } = file;
    const collection = await readSources(task, [file], [{ bytes, layout, selection: NO_COLUMNS }]);
    const [{ end }] = collection.extents;
    let next = 0;
    const cuts = spec.units
      .filter((unit) => unit.file === index)
      .map(({ start }, i) => {
        while (i > 0 && next < collection.count && collection.offset(next) < start) next++;
        return { first: next, start: i === 0 ? layout.start : next < collection.count ? collection.offset(next) : end };
      });
    const splittable = spec.files[index].splittable && file.bytes === bytes;
    const stretches = cuts.map((cut, i) => ({
      start: cut.start,
      end: cuts[i + 1]?.start ?? end,
      count: (cuts[i + 1]?.first ?? collection.count) - cut.first,
    }));
    results.push({
      file: index,
      splittable,
      shape: shapeOf(file),
      revised: { layout: file.layout, encoding: file.encoding },
      stretches: splittable ? stretches : [{ start: 0, end, count: collection.count }],
    });
  }
  return results;
}
