// Stage 1, scan: reads every record once, and keeps its place, its fingerprint and its band keys.
//
// A thread can only guess where the first record of its split starts. The guess is right if the split before ended
// there; if not, the split is scanned again from the right place. So no answer depends on where the splits fall.

import { InputError } from '../errors.js';
import { describeFaults, endingFault, faultError, type Fault } from '../formats/faults.js';
import type { Source } from '../formats/source.js';
import type { RedetectReason } from '../input/revise.js';
import { Status } from '../kernel/codes.js';
import type { Block, BlockStore } from '../records/block.js';
import { Collection } from '../records/collection.js';
import type { Pool } from '../records/context.js';
import { unpackingThreads } from '../records/hold.js';
import { FAULTS_NAMED, SCAN, type ScanTask, type Split } from '../records/split.js';
import { expectedSize, readToEnd, type Packed } from '../runtime/bytes.js';
import type { Spool } from '../runtime/spool.js';
import { counted } from '../wording.js';
import { cutsOf, largestPart, PartJoiner, type Cut, type Cutting } from './splits.js';

export interface ReadSettings {
  splitSize: number;
  maxRecordSize: number;
  onError: 'fail' | 'skip';
  store: BlockStore;
  /** Where what is unpacked may stay. */
  spool?: Spool | undefined;
  statusOnly?: boolean | undefined;
  /** Whether to leave the warnings to a later scan. */
  isQuiet?: boolean;
  /** A measure's own scan, and what that looks the records of the first side up in. */
  lookup?: { task: ScanTask; probe: unknown } | undefined;
}

/** From this many bytes on, the number of records can be foreseen. */
const FAIR_PART = 1 << 23;

/** How many splits each thread may be ahead. Those of packed bytes may take memory. */
const AHEAD = { plain: 8, packed: 3 };

function* splitsOf(
  sources: readonly Source[],
  { onError, store, statusOnly, lookup }: ReadSettings,
  cutting: Cutting,
  otherSide: number,
): Generator<Split & Cut> {
  for (const [index, source] of sources.entries()) {
    const probe = index < otherSide ? lookup?.probe : undefined;
    for (const cut of cutsOf(source, cutting))
      yield { ...cut, skipMalformed: onError === 'skip', store, statusOnly, probe };
  }
}

function checkEnding(pool: Pool, source: Source, end: number, { onError, isQuiet }: ReadSettings): void {
  const fault = endingFault(source, end);
  if (!fault) return;
  if (!fault.cutShort)
    throw new InputError(`${fault.message}.\nFix the end of the list, and put each list in a file of its own.`);
  if (onError === 'fail')
    throw new InputError(`${fault.message}.\nGet the whole file, or pass --on-error skip to take what is there.`);
  if (!isQuiet) pool.monitor.warn(`${fault.message}.`);
}

/** What the scans of one source's splits add up to. */
interface SourceScan {
  blocks: Block[];
  faults: Fault[];
  end: number;
  closed: boolean;
}

/** Detects a source's format or encoding again. Returns the source anew if that changed anything. */
export type Reviser = (index: number, reason: RedetectReason) => Promise<Source | undefined>;

/** Adds the sources from the next one on. Returns early once one of them is revised, to be called again. */
async function readOn(
  pool: Pool,
  collection: Collection,
  sources: Source[],
  named: string[],
  settings: ReadSettings,
  revise: Reviser,
): Promise<void> {
  const sizeOf = (some: readonly Source[]): number => some.reduce((sum, { bytes }) => sum + expectedSize(bytes), 0);
  const total = sizeOf(sources);
  const sizes = sources.map((source) => sizeOf([source]));
  let done = sizeOf(sources.slice(0, collection.extents.length));
  let records = collection.count;
  let file: SourceScan = { blocks: [], faults: [], end: 0, closed: false };

  const task = settings.lookup?.task ?? SCAN;
  const next = collection.extents.length;
  const { splitSize, spool } = settings;
  const ahead = sources.some(({ bytes }) => 'packing' in bytes) ? AHEAD.packed : AHEAD.plain;
  const threads = unpackingThreads(pool, sources);
  const cutting = { splitSize, spool, largestPart: largestPart(total, pool.threads), underWay: ahead * pool.threads };
  const splits = splitsOf(sources.slice(next), settings, cutting, (collection.otherSide ?? 0) - next);
  let parts = new PartJoiner();
  let seen = done;
  const report = (): void => {
    const unpacked = Math.min(Number(spool ? Atomics.load(spool.offered, 0) : 0), total);
    pool.monitor.progress({ stage: 'reading', unit: 'bytes', done: Math.round(Math.max(seen, unpacked)), total });
  };
  for await (const [result, split] of pool.map(task, splits, { ahead, threads, onStep: report })) {
    const index = collection.extents.length;
    const source = sources[index];
    if (split.isFirst) [file, parts] = [{ blocks: [], faults: [], end: split.from, closed: false }, new PartJoiner()];
    const guessed = result.unpacked ? parts.add(result) : result;
    if (result.unpacked && split.isLast) parts.settle(source.bytes as Packed, spool);
    if (!file.closed && file.end < split.to) {
      const scanned =
        guessed.start === file.end ? guessed : await pool.run(task, { ...split, from: file.end, certain: true });
      const malformedAt = file.faults.length === 0 ? scanned.malformedAt : undefined;
      const revised =
        (scanned.badBytes || malformedAt !== undefined) &&
        (await revise(index, { badBytes: scanned.badBytes, malformedAt }));
      if (revised) {
        sources[index] = revised;
        return;
      }
      if (scanned.fatal) {
        // A record may be malformed because its packed file is damaged.
        await pool.monitor.runYielding(readToEnd(source.bytes));
        throw faultError(source, scanned.fatal, settings.maxRecordSize);
      }
      file.blocks.push(...scanned.blocks);
      for (const { count, largest } of scanned.blocks) {
        records += count;
        collection.largest.bytes = Math.max(collection.largest.bytes, largest.bytes);
        collection.largest.features = Math.max(collection.largest.features, largest.features);
      }
      file.faults.push(...scanned.faults.slice(0, FAULTS_NAMED - file.faults.length));
      file.end = scanned.end;
      file.closed = scanned.closed;
    }
    seen = done + split.share * sizes[index];
    report();
    const isFair = seen > FAIR_PART && (split.to === Infinity || source.bytes.size < Infinity);
    pool.budget.expectRecords(records, isFair ? (records * total) / seen : records, !!settings.lookup);
    if (!split.isLast) continue;

    if (!source.stretch) checkEnding(pool, source, file.end, settings);
    collection.add(source, file.blocks, file.end);
    named.push(...describeFaults(source, file.faults.slice(0, FAULTS_NAMED - named.length), settings.maxRecordSize));
    done += sizes[index];
  }
}

export async function scan(
  pool: Pool,
  [...sources]: readonly Source[],
  settings: ReadSettings,
  revise: Reviser,
  otherSide?: number,
): Promise<Collection> {
  const collection = new Collection(otherSide);
  const named: string[] = [];
  while (collection.extents.length < sources.length) await readOn(pool, collection, sources, named, settings, revise);

  if (named.length > 0 && !settings.isQuiet) {
    const count = collection.positionsWith(Status.Malformed).length;
    const heading = `left out ${counted(count, 'malformed record')}${count > named.length ? `, the first ${named.length} being` : ''}:`;
    pool.monitor.warn([heading, ...named].join('\n  '));
  }
  pool.budget.caution(pool.budget.costOfLargest(collection.largest), 'the largest texts, which are handled whole,');
  pool.budget.reclaim();
  return collection;
}
