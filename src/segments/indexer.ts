// Takes the changes of one write to the segments: batches go to the threads, and their runs are held, and then merged.

import type { Pool } from '../records/context.js';
import type { Monitor } from '../runtime/monitor.js';
import { batchFeatures } from './analyser.js';
import type { Analysers } from './analysers.js';
import { layOut, sizeOf, type Entry, type PackedBlock } from './block.js';
import { ANALYSE, analyse, Mark, type Analysed, type Run } from './run.js';
import type { Source } from './segment.js';
import { MAX_HELD_SLOTS, type Segments } from './segments.js';

/** What a write may use. Without a pool, the calling thread does all. */
export interface Means {
  monitor: Monitor;
  memory: number;
  pool?: Pool;
}

/** Hears how far the changes have come. */
export interface Listener {
  onBlocks(blocks: readonly PackedBlock[]): void;
  /** All changes so far can now be found in the segments. */
  onWritten(): Generator<void>;
}

const BATCH_BYTES = { least: 1 << 16, most: 1 << 20 };
/** For each thread. */
const BATCHES_UNDER_WAY = 6;
const MOST_HELD = 1 << 27;
/** What a writer notes of each change until it is in a segment. */
const CHANGE_BYTES = 160;

function sourceOf({ positions, scopes, keys, fields }: Run, isDead: Source['isDead']): Source {
  const size = 2 * positions.length;
  return {
    bytes: fields.reduce((sum, { ends, bytes }) => sum + 16 * ends.length + bytes.length, keys.byteLength),
    positions,
    scopes,
    isDead,
    drainKeys: (column) => [keys.subarray(column * size, (column + 1) * size)],
    drainTerms: (field) => [fields[field]],
  };
}

export class Indexer {
  /** How many of the added records have each `Status`. */
  readonly statuses: number[] = [];
  /** What the listener keeps until it hears `onWritten` counts too. */
  heldBytes = 0;
  #batch: { entries: Entry[]; marks: number[]; bytes: number } = { entries: [], marks: [], bytes: 0 };
  readonly #underWay: Promise<Analysed>[] = [];
  #runs: Source[] = [];
  #counts: number[] = [];
  /** Records are numbered as they are added. So many have come, and so many are in runs or segments. */
  #added = 0;
  #analysed = 0;
  #written = 0;
  readonly #dead = new Set<number>();

  constructor(
    private readonly segments: Segments,
    private readonly analysers: Analysers,
    public means: Means,
    private readonly listener?: Listener,
  ) {}

  /** Whether it is time for `send`. */
  get isDue(): boolean {
    const { memory, pool } = this.means;
    const share = memory / (32 * BATCHES_UNDER_WAY * (pool?.budget.threads ?? 1));
    return this.#batch.bytes >= Math.min(Math.max(share, BATCH_BYTES.least), BATCH_BYTES.most);
  }

  /** Returns its number, if it gets a slot. */
  push(entry: Entry, marks = 0): number {
    this.#batch.entries.push(entry);
    this.#batch.marks.push(marks);
    this.#batch.bytes += sizeOf(entry);
    this.heldBytes += CHANGE_BYTES;
    return marks & Mark.Gone ? -1 : this.#added++;
  }

  /** For a record that is not in a segment yet. */
  bury(number: number): void {
    this.#dead.add(number);
  }

  /** Hands the batch on. The event loop turns only if it has to wait, as the calling thread would then take the batch. */
  async send(): Promise<void> {
    const { pool, memory, monitor } = this.means;
    this.segments.cache.fit(memory);
    pool?.grow(this.#underWay.length + 1);
    this.#submit(pool);
    if (this.#underWay.length >= (pool ? BATCHES_UNDER_WAY * pool.threads : 1)) await this.#receive();
    if (!pool) await monitor.yieldToEventLoop();
    const mostHeld = Math.min(Math.max(memory / 6, 8 * BATCH_BYTES.most), MOST_HELD);
    if (this.heldBytes >= mostHeld || this.#added - this.#written >= MAX_HELD_SLOTS) await this.#write(false);
  }

  /** Brings all changes so far into the segments. */
  async finish(): Promise<void> {
    this.#submit(this.#underWay.length > 0 ? this.means.pool : undefined);
    if (this.heldBytes > 0 || this.segments.hasAside) await this.#write(true);
  }

  /** For records that are in their blocks already. They do not count among the `statuses`. */
  async addAll(entries: Iterable<Entry>, marksOf?: (entry: Entry) => number): Promise<void> {
    for (const entry of entries) {
      this.push(entry, marksOf?.(entry));
      if (this.isDue) await this.send();
    }
    await this.finish();
    this.statuses.length = 0;
  }

  #submit(pool: Pool | undefined): void {
    const { entries } = this.#batch;
    if (entries.length === 0) return;
    const marks = Uint8Array.from(this.#batch.marks);
    this.#batch = { entries: [], marks: [], bytes: 0 };
    const limit = batchFeatures(this.means.memory);
    const result = pool
      ? pool.start(ANALYSE, { recipe: this.analysers.recipe, bytes: layOut(entries), marks, limit })
      : Promise.resolve(analyse(this.analysers, entries, marks, limit));
    // Its failure is thrown when its turn comes.
    result.catch(() => {});
    this.#underWay.push(result);
  }

  async #receive(): Promise<void> {
    const { runs, blocks } = await this.means.monitor.unlessStopped(this.#underWay.shift()!);
    this.listener?.onBlocks(blocks);
    for (const run of runs) {
      const first = this.#analysed;
      const source = sourceOf(run, (slot) => this.#dead.size > 0 && this.#dead.has(first + slot));
      this.#runs.push(source);
      this.#analysed += run.positions.length;
      this.heldBytes += source.bytes;
      for (const status of run.statuses) this.statuses[status] = (this.statuses[status] ?? 0) + 1;
      this.#counts = run.counts.map((count, field) => count + (this.#counts[field] ?? 0));
    }
  }

  async #write(isLast: boolean): Promise<void> {
    while (this.#underWay.length > 0) await this.#receive();
    await this.means.monitor.runYielding(this.segments.add(this.#runs, this.#counts, isLast));
    [this.#runs, this.#counts, this.#written, this.heldBytes] = [[], [], this.#added, 0];
    this.#dead.clear();
    if (this.listener) await this.means.monitor.runYielding(this.listener.onWritten());
  }
}
