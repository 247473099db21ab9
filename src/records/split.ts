// The first pass over one split of a file.

import { isUtf8 } from 'node:buffer';
import { wholeLength } from '../files/encoding/utf8.js';
import type { Fault } from '../formats/faults.js';
import { WINDOW_SIZE } from '../formats/reader.js';
import { guessStart } from '../formats/record-start.js';
import type { Source } from '../formats/source.js';
import { Found } from '../kernel/codes.js';
import { readToEnd, type Packed } from '../runtime/bytes.js';
import { defineTask, type Task } from '../runtime/task.js';
import { cursorAt } from '../runtime/unpacking.js';
import { takeBlock, type Block, type BlockMatches, type BlockStore } from './block.js';
import type { WorkerContext } from './context.js';

/** The records that start from `from` up to `to`. The last of them may reach further. Packed bytes may go to Infinity. */
export interface Split {
  source: Source;
  from: number;
  to: number;
  /** Whether a record is known to start at `from`. */
  certain: boolean;
  skipMalformed: boolean;
  store: BlockStore;
  /** Whether only the statuses are of use, and neither fingerprints nor band keys. */
  statusOnly?: boolean | undefined;
  /** For a measure's own scan: what it looks the records up in. */
  probe?: unknown;
}

export interface ScannedSplit {
  /** Where the scan began, or -1 if no record seemed to start in the split. */
  start: number;
  /** Where the next record starts. */
  end: number;
  /** Whether the list of records ends there. */
  closed: boolean;
  blocks: Block[];
  /** The first few. */
  faults: Fault[];
  /** Where the first malformed record starts. */
  malformedAt?: number | undefined;
  /** Whether some bytes in or near the split are not UTF-8. */
  badBytes: boolean;
  /** The fault that ended the scan. */
  fatal?: Fault | undefined;
  /** For a split that went to Infinity: how many bytes there were, and the `spooled` of their cursor. */
  unpacked?: { size: number; spooled: number[] };
}

export const FAULTS_NAMED = 5;

/** Read along with a split, so that its last record is mostly whole. */
const OVERHANG = 1 << 14;

/** A window starts with a record, but its end may cut a character in two. */
function hasBadBytes(window: Uint8Array, endsFile: boolean): boolean {
  return !isUtf8(endsFile ? window : window.subarray(0, wholeLength(window)));
}

export function scanSplit(
  { reader }: WorkerContext,
  { source, from, to, certain, skipMalformed, store, statusOnly = false }: Split,
  takeMatches?: () => BlockMatches,
): ScannedSplit {
  const { scanner } = reader;
  reader.open(source, source.selection);
  // A guess needs the byte before the split, to see whether a line ends there.
  const base = certain ? from : from - 1;
  let window = reader.load(base, Math.min(to - base + OVERHANG, WINDOW_SIZE));
  let guess = certain ? 0 : guessStart(window, source.layout);
  if (guess < 0 && to - base > WINDOW_SIZE)
    guess = guessStart((window = reader.load(base, to - base + OVERHANG)), source.layout);
  const result: ScannedSplit = {
    start: guess < 0 ? -1 : base + guess,
    end: -1,
    closed: false,
    blocks: [],
    faults: [],
    badBytes: false,
  };
  const check = (bytes: Uint8Array): void => {
    result.badBytes ||= hasBadBytes(bytes, reader.atEnd);
  };
  if (guess < 0) return result;
  check(window.subarray(guess));

  scanner.seek(guess);
  scanner.openBlock(source.selection.id, statusOnly);
  while (reader.offset < to && !result.closed && !result.fatal) {
    const found = scanner.fillBlock(reader.base - base, to - reader.base);
    if (found === Found.Incomplete) {
      const next = reader.advance();
      if (!next) break;
      check(next);
    } else if (found === Found.Close) result.closed = true;
    else if (found !== Found.Record) {
      const last = scanner.blockOffsets.at(-1)!;
      result.malformedAt ??= base + last;
      const fault = { found, offset: reader.faultOffset };
      if (!skipMalformed || found === Found.TooLarge) result.fatal = fault;
      else if (result.faults.length < FAULTS_NAMED) result.faults.push(fault);
    }
    if (scanner.isBlockFull) {
      result.blocks.push(takeBlock(scanner, store, base, takeMatches?.()));
      scanner.openBlock(source.selection.id, statusOnly);
    }
  }
  if (scanner.blockOffsets.length > 0) result.blocks.push(takeBlock(scanner, store, base, takeMatches?.()));
  result.end = reader.offset;
  return result;
}

export type ScanTask = Task<WorkerContext, Split, ScannedSplit>;

type Scan = (context: WorkerContext, split: Split) => ScannedSplit;

/** Packed bytes are scanned so many at a time, as a block's offsets have 32 bits. */
const STEP = 1 << 22;

/** All the records of packed bytes, as they come. */
function* scanToEnd(context: WorkerContext, split: Split, scan: Scan): Generator<number, ScannedSplit> {
  const bytes = split.source.bytes as Packed;
  const whole = scan(context, { ...split, to: split.from + STEP });
  while (whole.end < bytes.size && !whole.closed && !whole.fatal) {
    yield 0;
    const next = scan(context, { ...split, from: whole.end, to: whole.end + STEP });
    whole.blocks.push(...next.blocks);
    whole.faults.push(...next.faults.slice(0, FAULTS_NAMED - whole.faults.length));
    whole.badBytes ||= next.badBytes;
    whole.malformedAt ??= next.malformedAt;
    Object.assign(whole, { end: next.end, closed: next.closed, fatal: next.fatal });
  }
  // A record may be malformed because the file is damaged, which shows only at its end.
  yield* readToEnd(bytes, whole.end);
  return { ...whole, unpacked: { size: bytes.size, spooled: cursorAt(bytes.packing, bytes.size).spooled } };
}

export function scanTask(name: string, scan: Scan): ScanTask {
  return defineTask(name, (context: WorkerContext, split: Split) =>
    split.to === Infinity ? scanToEnd(context, split, scan) : scan(context, split),
  );
}

export const SCAN = scanTask('scan', scanSplit);
