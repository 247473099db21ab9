// The first pass over one split of a file.

import { isUtf8 } from 'node:buffer';
import { wholeLength } from '../files/encoding/utf8.js';
import type { Fault } from '../formats/faults.js';
import { WINDOW_SIZE } from '../formats/reader.js';
import { guessStart } from '../formats/record-start.js';
import type { Source } from '../formats/source.js';
import { Found } from '../kernel/codes.js';
import { defineTask, type Task } from '../runtime/task.js';
import { takeBlock, type Block, type BlockMatches, type BlockStore } from './block.js';
import type { WorkerContext } from './context.js';

/** The records that start from `from` up to `to`. The last of them may reach further. */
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
  malformedAt?: number;
  /** Whether some bytes in or near the split are not UTF-8. */
  badBytes: boolean;
  /** The fault that ended the scan. */
  fatal?: Fault;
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
  const check = (bytes: Uint8Array | undefined): void => {
    result.badBytes ||= bytes !== undefined && hasBadBytes(bytes, reader.atEnd);
  };
  if (guess < 0) return result;
  check(window.subarray(guess));

  scanner.seek(guess);
  scanner.openBlock(source.selection.id, statusOnly);
  while (reader.offset < to && !result.closed && !result.fatal) {
    const found = scanner.fillBlock(reader.base - base, to - reader.base);
    if (found === Found.Incomplete) check(reader.advance());
    else if (found === Found.Close) result.closed = true;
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

export const SCAN: ScanTask = defineTask('scan', scanSplit);
