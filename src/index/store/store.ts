// An index as one connection sees it. All reading and writing is done within a transaction.

import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { TwinsiftError } from '../../errors.js';
import { kernelModule } from '../../kernel/load.js';
import { measureOf } from '../../measures/index.js';
import { createContext } from '../../records/context.js';
import { Budget } from '../../runtime/budget.js';
import type { Monitor } from '../../runtime/monitor.js';
import { ThreadPool } from '../../runtime/pool.js';
import { Analysers } from '../../segments/analysers.js';
import type { Entry } from '../../segments/block.js';
import { damaged } from '../../segments/damage.js';
import type { Means } from '../../segments/indexer.js';
import type { Connection } from './connection.js';
import type { Contents } from './contents.js';
import { readFact, readSettings, writeFact, type IndexSettings, type State } from './facts.js';
import { checkpoint, versionOf, writeLineage } from './log.js';
import { OldTables } from './old-format.js';
import { Tables } from './tables.js';
import { Writer } from './writer.js';

export type Columns = Record<string, string | null>;

export interface Writing {
  /** How many seconds to wait for another writer. */
  wait: number;
  monitor: Monitor;
  threads?: number | undefined;
  memory?: number | undefined;
}

const POLL_MILLISECONDS = 25;

export class Store {
  /** As of this transaction. A write may change them. */
  state!: State;
  contents!: Contents;
  /** Rises when a write finds another state than the one that this connection wrote last. */
  interruptions = 0;
  #ownNonce: string | undefined;

  static async on(connection: Connection): Promise<Store> {
    const settings = readSettings(connection);
    const { analysis, banding, seed, cosineShingle, within } = settings;
    const recipe = { name: connection.name, analysis, banding, seed, cosineShingle, within, width: 1 };
    return new Store(connection, settings, await Analysers.create(recipe));
  }

  private constructor(
    readonly connection: Connection,
    readonly settings: IndexSettings,
    readonly analysers: Analysers,
  ) {}

  /** The work sees the index as it was at one moment. */
  async reading<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    this.connection.script('BEGIN');
    try {
      this.#loadState();
      return await work();
    } finally {
      this.connection.rollBack();
      this.#assertUndisturbed();
    }
  }

  /** The work is committed whole or not at all, and with it the upgrade that an older format gets first. */
  async writing<Result>(
    how: Writing,
    work: (writer: Writer, wasUpgraded: boolean) => Promise<Result>,
  ): Promise<Result> {
    const { connection } = this;
    await this.#lock(how);
    try {
      this.#loadState();
      if (!this.#ownNonce || this.#ownNonce !== this.state.nonce) this.interruptions++;
      this.#ownNonce = undefined;
      const before = versionOf(connection);
      const budget = new Budget(how.memory, how.threads);
      const means = { monitor: how.monitor, memory: budget.free };
      const old = this.contents instanceof OldTables ? this.contents : undefined;
      if (old) this.contents = await this.#onThreads(budget, means, (means) => old.upgrade(this.settings, means));
      const writer = new Writer(this.contents as Tables, this.analysers, this.state, means);
      const result = await work(writer, old !== undefined);
      await writer.indexer.finish();
      this.state.nonce = randomUUID();
      writeFact(connection, 'state', this.state);
      await writeLineage(connection, before);
      connection.script('COMMIT');
      this.#ownNonce = this.state.nonce;
      await checkpoint(connection);
      return result;
    } catch (error) {
      // What it has in memory may be of the write that failed.
      this.contents = undefined!;
      throw error;
    } finally {
      connection.rollBack();
    }
  }

  /** Gives the room that no record uses back to the file system. It is a transaction of its own. */
  async compact(how: Writing): Promise<void> {
    this.connection.script('VACUUM store');
    // This notes whose log it is, and folds it into the file.
    await this.writing(how, () => Promise.resolve());
  }

  /** Gets ready for records with so many text values, and for any embeddings that the state has come to have. */
  widen(width: number): void {
    const { state } = this;
    const { embedding, hasEmbeddedField: hasField = false } = state;
    state.width = Math.max(state.width, width);
    const titleRepeats = embedding ? measureOf(embedding).embedding!.titleRepeats : 0;
    const embedded = embedding && { titleRepeats, hasField, needsVector: embedding.vectors !== undefined };
    this.analysers.follow({ width: state.width, embedded });
  }

  /** Takes over the columns of a later state, ahead of the next transaction. */
  learnColumns({ text, title, id, markups }: State): void {
    Object.assign(this.state, { text, title, id, markups });
  }

  /** There must be a record. */
  recordAt(position: number): Entry {
    const [entry] = this.contents.records([position]);
    if (!entry) throw damaged(this.connection.name);
    return entry;
  }

  async #lock({ wait, monitor }: Writing): Promise<void> {
    const { connection } = this;
    for (const deadline = Date.now() + 1000 * wait; !connection.tryToLock(); await sleep(POLL_MILLISECONDS)) {
      monitor.signal?.throwIfAborted();
      if (Date.now() < deadline) continue;
      throw new TwinsiftError(
        `another process is writing to ${connection.name}.\nTry again when it is done, or wait longer with --wait.`,
      );
    }
  }

  async #onThreads<Result>(budget: Budget, means: Means, work: (means: Means) => Promise<Result>): Promise<Result> {
    const { analysis, seed } = this.settings;
    const context = await createContext({
      module: kernelModule(),
      analysis,
      banding: undefined,
      seed,
      maxRecordSize: 0,
    });
    const pool = new ThreadPool(context, budget, means.monitor);
    return work({ ...means, pool }).finally(() => pool.close());
  }

  #assertUndisturbed(): void {
    if (!this.connection.wasOverwritten) return;
    throw new TwinsiftError(
      `${this.connection.name} changed while it was read.\nTry again. A reader who may write to it and its folder is never disturbed.`,
    );
  }

  /** Another connection may have upgraded the file since the last transaction. */
  #loadState(): void {
    const state = (this.state = readFact(this.connection, 'state'));
    const kind = state.manifest ? Tables : OldTables;
    if (!state.manifest && state.embedding) state.hasEmbeddedField = true;
    this.widen(1);
    if (!(this.contents instanceof kind)) this.contents = new kind(this.connection, this.analysers);
    this.contents.follow(state);
  }
}
