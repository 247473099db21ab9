// `--memory`: how a job's memory is shared out. The figures are measured, with a margin.

import { availableParallelism, totalmem } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { TwinsiftError } from '../errors.js';
import type { Analysis } from '../text/analysis.js';
import { byteSize, counted } from '../wording.js';

const MB = 1 << 20;
/** Node and its young heap, and each thread's kernel and buffers. */
const PROCESS = 88 * MB;
const THREAD = 24 * MB;
/** The arrays by position that are alive at once, and each thread's filter while it finds buckets. */
const RECORD = 15;
const RECORD_ON_THREAD = 5;
/** Of what the process and its threads leave, the first pass keeps this much in memory. */
const BLOCK_SHARE = 0.15;
/** A kernel has 32-bit addresses, and no buffer over a gigabyte. */
const MOST_FOR_KERNEL = 1536 * MB;
/** For each byte of text: its features, their table, and the keys of a join. */
const SCORING = 7;

export class Budget {
  readonly total: number;
  readonly threads: number;
  #records = 0;
  #collectGarbage: (() => void) | undefined;

  /** By default, half of what the machine or its container has. */
  constructor(memory: number | undefined, threads: number | undefined) {
    this.total = memory ?? Math.max(Math.min(totalmem(), process.constrainedMemory?.() || Infinity) / 2, 2 * PROCESS);
    this.threads = Math.max(
      Math.min(threads ?? availableParallelism(), Math.floor((this.total / 2 - PROCESS / 2) / THREAD)),
      1,
    );
  }

  get blockAllowance(): number {
    return BLOCK_SHARE * this.#spare;
  }

  /** What is left for scoring and sorting, once the records are read. */
  get free(): number {
    return this.#spare - this.blockAllowance - this.#records * (RECORD + RECORD_ON_THREAD * this.threads);
  }

  /** What one thread may spend on a batch. Texts always get a little, however tight it is. */
  get perBatch(): number {
    return Math.min(Math.max((0.7 * this.free) / this.threads, 8 * MB), MOST_FOR_KERNEL);
  }

  /** What it takes to score records in one batch. */
  costOf(bytes: number, records: number, bands: number, { unit, shingle, skipGrams }: Analysis): number {
    const featuresPerWord = (unit === 'char' ? 6 : 1) * Math.min(shingle ** skipGrams, 1000);
    return SCORING * bytes * featuresPerWord + records * (100 + 60 * bands);
  }

  /** Refuses a job whose records alone are too many: those read so far, or clearly those that are foreseen. */
  expectRecords(read: number, foreseen: number): void {
    const needed = (count: number): number =>
      PROCESS + this.threads * THREAD + (count * (RECORD + RECORD_ON_THREAD * this.threads)) / (1 - BLOCK_SHARE);
    this.#records = read;
    if (needed(Math.max(read, foreseen / 1.5)) <= this.total) return;
    this.refuse(
      needed(foreseen),
      foreseen > 0 ? `a job of about ${counted(Number(foreseen.toPrecision(2)), 'record')} needs` : 'any job needs',
    );
  }

  refuse(needed: number, what: string, otherwise = ''): never {
    const enough = `${Math.ceil((1.1 * needed) / MB / 16) * 16}M`;
    throw new TwinsiftError(
      `${what} ${byteSize(needed)} of memory, and this one has ${byteSize(this.total)}.\nPass --memory ${enough} or more${otherwise}.`,
    );
  }

  /** Large arrays die long before V8 thinks of collecting them. Call this where some have. */
  reclaim(): void {
    if (process.memoryUsage.rss() < 0.6 * this.total) return;
    if (!this.#collectGarbage) {
      setFlagsFromString('--expose-gc');
      this.#collectGarbage = runInNewContext('gc') as () => void;
    }
    this.#collectGarbage();
  }

  get #spare(): number {
    return this.total - PROCESS - this.threads * THREAD;
  }
}
