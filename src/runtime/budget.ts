// `--memory`: how a job's memory is shared out. The figures are measured, with a margin.

import { availableParallelism, totalmem } from 'node:os';
import { TwinsiftError } from '../errors.js';
import { addressSpaceLimit, mostKernelMemory, mostThreads } from '../kernel/address-space.js';
import { MAX_TERMS } from '../kernel/codes.js';
import { byteSize, counted, grouped } from '../wording.js';
import { collectGarbage } from './garbage.js';

const MB = 1 << 20;
/** Node and its young heap, and each thread's kernel and buffers. */
const PROCESS = 88 * MB;
const THREAD = 24 * MB;
/** Bytes for each record: in the arrays that are alive at once, and in each thread's filter while it finds buckets. */
const RECORD = 15;
const RECORD_ON_THREAD = 5;
/** The same for a record that is only streamed: its status, and its share of the search for repeated ids. */
const STREAMED_RECORD = 4;
/** Of what the process and its threads leave, the first pass keeps this much in memory. */
const BLOCK_SHARE = 0.15;
/** Of what is free after that, the threads' batches get this much, and the results the rest. */
const BATCH_SHARE = 0.7;
/** Of a thread's part of that, its table gets at most this much. */
const TABLE_SHARE = 0.62;
/** For each distinct feature of a batch: its slots in the kernel's table, and in those that the table outgrew. */
const TERM = 40;
/** For each feature of a batch: its number, in the kernel and outside, and the keys of a join. */
const FEATURE = 48;
/** On what a message says that a job needs. */
const MARGIN = 1.1;
/** Positions are 32-bit integers. */
const MAX_RECORDS = 2 ** 31 - 1;

/** How much of a batch some records take up. */
export interface Size {
  records: number;
  /** Repeats included. */
  features: number;
}

/** The system is asked once, as that would cost a small write to an index a tenth of its time. */
let available: number | undefined;

export class Budget {
  readonly total: number;
  readonly threads: number;
  #recordBytes = 0;
  #hasWarned = false;

  /** By default, half of what the machine or its container has. */
  constructor(
    memory: number | undefined,
    threads: number | undefined,
    readonly warn: (message: string) => void = () => {},
  ) {
    available ??= Math.min(totalmem(), process.constrainedMemory?.() || Infinity, addressSpaceLimit() / 2);
    this.total = memory ?? Math.max(available / 2, 2 * PROCESS);
    this.threads = Math.max(
      Math.min(threads ?? availableParallelism(), Math.floor((this.total / 2 - PROCESS / 2) / THREAD), mostThreads()),
      1,
    );
  }

  get blockAllowance(): number {
    return BLOCK_SHARE * this.#spare;
  }

  /** What is left for scoring and sorting, once the records are read. */
  get free(): number {
    return this.#spare - this.blockAllowance - this.#recordBytes;
  }

  /** The most distinct features that one thread may number at once. Their table's size is a power of two. */
  get maxTerms(): number {
    return Math.min(2 ** Math.floor(Math.log2((TABLE_SHARE * this.#perThread) / TERM)) - 1, MAX_TERMS);
  }

  /** What one thread may spend on a batch, beside that table. */
  get perBatch(): number {
    return this.#perThread - TERM * this.maxTerms;
  }

  /** What it takes to score records in one batch, beside that table. */
  costOf({ records, features }: Size, bands: number): number {
    return FEATURE * features + records * (100 + 60 * bands);
  }

  /** The same with the table, if all their features are distinct. */
  costWithTable(size: Size, bands: number): number {
    return this.costOf(size, bands) + 3 * TERM * size.features;
  }

  /** The memory for scoring two records of the largest size on every thread, or 0 if that fits anyway. */
  costOfLargest({ bytes, features }: { bytes: number; features: number }): number {
    const cost = 4 * bytes + 2 * this.costWithTable({ records: 1, features }, 0);
    return cost > this.#perThread ? (cost * this.threads) / BATCH_SHARE : 0;
  }

  /** Warns of a step that may take more than is free. The cost is an upper bound, so the step is not refused. */
  caution(cost: number, cause: string): void {
    if (cost <= this.free || this.#hasWarned) return;
    this.#hasWarned = true;
    const needed = byteSize(MARGIN * this.#withMore(cost - this.free));
    this.warn(`${cause} may take this job to ${needed} of memory, beyond the ${byteSize(this.total)} of its --memory.`);
  }

  /** Refuses a step that takes more than is free. */
  require(cost: number, what: string, otherwise: string): void {
    if (cost > this.free) this.#refuse(this.#withMore(cost - this.free), what, otherwise);
  }

  /** Refuses a job with too many records: either those `read` so far, or by a clear margin the `foreseen` total. */
  expectRecords(read: number, foreseen: number, isStreamed = false): void {
    const each = isStreamed ? STREAMED_RECORD : RECORD + RECORD_ON_THREAD * this.threads;
    const needed = (count: number): number => PROCESS + this.threads * THREAD + (count * each) / (1 - BLOCK_SHARE);
    this.#recordBytes = read * each;
    if (Math.max(read, foreseen / 1.5) > MAX_RECORDS)
      throw new TwinsiftError(
        `one machine takes at most ${grouped(MAX_RECORDS)} records, and this input has more.\nUse --engine spark.`,
      );
    if (needed(Math.max(read, foreseen / 1.5)) <= this.total) return;
    this.#refuse(
      needed(foreseen),
      foreseen > 0 ? `a job of about ${counted(Number(foreseen.toPrecision(2)), 'record')} needs` : 'any job needs',
    );
  }

  #refuse(needed: number, what: string, otherwise = ''): never {
    const enough = `${Math.ceil((MARGIN * needed) / MB / 16) * 16}M`;
    throw new TwinsiftError(
      `${what} ${byteSize(needed)} of memory, and this one has ${byteSize(this.total)}.\nPass --memory ${enough} or more${otherwise}.`,
    );
  }

  /** Call this where large arrays have died. */
  reclaim(): void {
    collectGarbage(this.total);
  }

  /** A thread's memory for a batch and its table. It gets a little however tight the budget is. */
  get #perThread(): number {
    return Math.min(Math.max((BATCH_SHARE * this.free) / this.threads, 8 * MB), mostKernelMemory());
  }

  /** The budget under which so much more would be free. */
  #withMore(bytes: number): number {
    return this.total + bytes / (1 - BLOCK_SHARE);
  }

  get #spare(): number {
    return this.total - PROCESS - this.threads * THREAD;
  }
}
