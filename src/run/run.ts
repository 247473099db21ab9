// What one call of a command holds while it runs, and lets go at its end.

import { compressedFor, type Chunks } from '../files/compress.js';
import { allowCompressingOn } from '../files/compressors.js';
import { Outputs } from '../files/outputs.js';
import type { Sink } from '../files/sink.js';
import type { Table } from '../formats/table.js';
import { checkFormat, encodeTable, type TableStyle } from '../output/results.js';
import { Budget } from '../runtime/budget.js';
import type { Monitor } from '../runtime/monitor.js';
import { MEMORY_ALLOWANCE, Scratch } from '../runtime/scratch.js';
import type { Summary } from './summary.js';

/** A call whose options were checked. It holds nothing yet. */
export interface Call {
  resources: { threads?: number | undefined; memory?: number | undefined; tempDir?: string | undefined };
  monitor: Monitor;
  summary: Summary;
  /** To be given when the work starts. */
  warning?: string | undefined;
}

export class Run {
  readonly monitor: Monitor;
  readonly summary: Summary;
  readonly outputs: Outputs;
  readonly budget: Budget;
  readonly scratch: Scratch;
  readonly #started = Date.now();
  readonly #lastSteps: (() => void)[] = [];
  readonly #releases: (() => Promise<void>)[] = [];

  /** Runs the work, and lets go of all that it holds, however it ends. */
  static async of<Result>(call: Call, work: (run: Run) => Promise<Result>): Promise<Result> {
    const run = new Run(call);
    try {
      return await work(run);
    } finally {
      await run.close();
    }
  }

  constructor({ resources: { threads, memory, tempDir }, monitor, summary, warning }: Call) {
    monitor.signal?.throwIfAborted();
    this.monitor = monitor;
    this.summary = summary;
    this.outputs = new Outputs(monitor);
    this.budget = new Budget(memory, threads, (message) => monitor.warn(message));
    allowCompressingOn(this.budget.threads);
    this.scratch = new Scratch(tempDir, Math.min(MEMORY_ALLOWANCE, this.budget.total / 64));
    if (warning) monitor.warn(warning);
  }

  /** Opens the place for a table, and refuses a format that it cannot take. Returns what writes the table. */
  openTable(path: string, content: string, style: TableStyle): (table: Table) => Promise<void> {
    const sink = this.outputs.open(path, content);
    checkFormat(sink, style);
    return (table) => this.writeTable(sink, table, style);
  }

  writeTable(sink: Sink, table: Table, style: TableStyle): Promise<void> {
    const onGuard = (): unknown => this.summary.guardedCells++;
    return this.write(
      sink,
      encodeTable(table, sink, style, onGuard, (message) => this.monitor.warn(message)),
    );
  }

  /** Compresses if the name asks for it. */
  async write(sink: Sink, chunks: Chunks): Promise<void> {
    if (!(await this.outputs.write(sink, compressedFor(sink.name, chunks)))) this.summary.complete = false;
  }

  /** The step may complete the summary, or fail the run before any output appears. */
  beforeFinish(step: () => void): void {
    this.#lastSteps.push(step);
  }

  /** Completes the summary, and lets the output files appear. */
  async finish(stats?: Sink): Promise<Summary> {
    for (const step of this.#lastSteps) step();
    this.summary.seconds = (Date.now() - this.#started) / 1000;
    if (stats)
      await this.outputs.write(stats, compressedFor(stats.name, [`${JSON.stringify(this.summary, null, 2)}\n`]));
    await this.outputs.commit();
    return this.summary;
  }

  onClose(release: () => Promise<void>): void {
    this.#releases.unshift(release);
  }

  async close(): Promise<void> {
    try {
      for (const release of this.#releases.splice(0)) await release();
    } finally {
      this.outputs.close();
      this.scratch.close();
    }
  }
}
