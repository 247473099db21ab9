// The records of an index, as one connection sees them. All reading and writing is done within a transaction.

import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { TwinsiftError } from '../../errors.js';
import { Status } from '../../kernel/codes.js';
import { partCountOf } from '../../kernel/features.js';
import { measureOf } from '../../measures/index.js';
import type { SavedChange } from '../../measures/measure.js';
import { Analyser, type Texts } from './analyser.js';
import { Bands } from './bands.js';
import { BitmapFilter } from './bitmap-filter.js';
import { changesAfter, PAGE_RECORDS, SMALL, storedTerms } from './changes.js';
import { damaged, parsed, type Connection } from './connection.js';
import { StoredEmbeddings } from './embeddings.js';
import { readFact, readSettings, writeFact, type IndexSettings, type State, type StoredEmbedding } from './file.js';
import { checkpoint, versionOf, writeLineage } from './log.js';

export type Columns = Record<string, string | null>;

export interface StoredTexts {
  position: number;
  texts: Texts;
}

const POLL_MILLISECONDS = 25;

function termAnalyser({ name }: Connection, settings: IndexSettings, titleRepeats?: number): Promise<Analyser> {
  const { analysis, cosineShingle: shingle, seed, within } = settings;
  const forTerms = { ...analysis, shingle, skipGrams: shingle > 1 ? analysis.skipGrams : 0 };
  return Analyser.create(name, { analysis: forTerms, banding: undefined, seed }, within, titleRepeats);
}

export class Store {
  /** As of this transaction. A write may change it. */
  state!: State;
  readonly bands: Bands;
  /** Only writes use it. It stays valid after a commit, until another connection changes a record. */
  readonly bitmaps: BitmapFilter;
  #bitmapsValidAt: number | undefined;
  #embeddings: StoredEmbeddings | undefined;

  static async on(connection: Connection): Promise<Store> {
    const settings = readSettings(connection);
    const { analysis, banding, seed, within } = settings;
    return new Store(
      connection,
      settings,
      await Analyser.create(connection.name, { analysis, banding, seed }, within),
      await termAnalyser(connection, settings),
    );
  }

  private constructor(
    readonly connection: Connection,
    readonly settings: IndexSettings,
    readonly shingles: Analyser,
    readonly words: Analyser,
  ) {
    this.bands = new Bands(connection);
    this.bitmaps = new BitmapFilter(partCountOf(settings.analysis));
  }

  /** Undefined unless the index has them. */
  get embeddings(): StoredEmbeddings | undefined {
    return this.state.embedding && this.#embeddings;
  }

  /** The work sees the index as it was at one moment. */
  async reading<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    this.connection.script('BEGIN');
    try {
      await this.#loadState();
      return await work();
    } finally {
      this.connection.rollBack();
      this.#assertUndisturbed();
    }
  }

  /** The work is committed whole or not at all. It waits up to `wait` seconds for another writer. */
  async writing<Result>(wait: number, signal: AbortSignal | undefined, work: () => Promise<Result>): Promise<Result> {
    const { connection } = this;
    for (const deadline = Date.now() + 1000 * wait; !connection.tryToLock(); await sleep(POLL_MILLISECONDS)) {
      signal?.throwIfAborted();
      if (Date.now() < deadline) continue;
      throw new TwinsiftError(
        `another process is writing to ${connection.name}.\nTry again when it is done, or wait longer with --wait.`,
      );
    }
    try {
      await this.#loadState();
      if (this.#bitmapsValidAt !== this.state.changes) {
        this.bitmaps.clear();
        this.bands.forgetCrowds();
      }
      this.#bitmapsValidAt = undefined;
      const before = versionOf(connection);
      const result = await work();
      Array.from(this.bands.flush());
      writeFact(connection, 'state', { ...this.state, nonce: randomUUID() });
      await writeLineage(connection, before);
      connection.script('COMMIT');
      this.#bitmapsValidAt = this.state.changes;
      await checkpoint(connection);
      return result;
    } finally {
      this.bands.discard();
      connection.rollBack();
    }
  }

  /** Gets ready for records with so many text values. */
  widen(width: number): void {
    this.state.width = Math.max(this.state.width, width);
    this.shingles.widen(this.state.width);
    this.words.widen(this.state.width);
    this.#embeddings?.words.widen(this.state.width);
  }

  /** The same write has to embed the records that there are. */
  async startEmbeddings(embedding: StoredEmbedding): Promise<void> {
    this.state.embedding = embedding;
    await this.#makeReady();
    this.#embeddings!.create();
  }

  /** The terms of all records together. */
  termTotal(): number {
    return this.connection.row<[number]>('SELECT total(length(terms)) / 12 FROM vectors')![0];
  }

  /** Takes over the columns of a later state, ahead of the next transaction. */
  learnColumns({ text, title, id, markups }: State): void {
    Object.assign(this.state, { text, title, id, markups });
  }

  positionOf(id: string): number | undefined {
    return this.connection.row<[number]>('SELECT position FROM records WHERE id = ?', Buffer.from(id))?.[0];
  }

  labelsAt(position: number): { id: string; columns: Columns } {
    const row = this.connection.row<[Buffer, Buffer]>('SELECT id, columns FROM records WHERE position = ?', position);
    return { id: String(row?.[0]), columns: parsed(row?.[1], this.connection.name) };
  }

  textsAt(position: number): Texts {
    const row = this.connection.row<[Buffer]>('SELECT texts FROM records WHERE position = ?', position);
    if (!row) throw damaged(this.connection.name);
    return row[0];
  }

  /** All records, or those that there are at these positions, in order. */
  *records(positions?: readonly number[]): Generator<StoredTexts> {
    const sql = `SELECT position, iif(length(texts) > ${SMALL}, NULL, texts) FROM records WHERE position`;
    for (let done = 0, after = -1; done < (positions?.length ?? Infinity); done += PAGE_RECORDS) {
      const rows: [number, Buffer | null][] = positions
        ? this.connection.rows(
            `${sql} IN (SELECT value FROM json_each(?)) ORDER BY 1`,
            `[${positions.slice(done, done + PAGE_RECORDS).join()}]`,
          )
        : this.connection.rows(`${sql} > ? ORDER BY 1 LIMIT ${PAGE_RECORDS}`, after);
      if (rows.length === 0 && !positions) return;
      for (const [position, texts] of rows) yield { position, texts: texts ?? this.textsAt(position) };
      after = rows.at(-1)?.[0] ?? after;
    }
  }

  /** The next records that changed after this change. One without terms is gone, or matches nothing. */
  changesAfter(last: number): Iterable<SavedChange> {
    return changesAfter(this.connection, 'vectors', last, !!this.settings.within);
  }

  /**
   * Adds a record, or replaces the one at `known`. Returns whether the index's own measure compares it, or why not.
   * `row` is its given vector. Where a model makes them, the same write has to embed it.
   */
  put(id: string, texts: Texts, columns: Columns, known: number | undefined, row?: Int16Array): Status {
    if (known === undefined) this.state.records++;
    else this.#dropKeys(known);
    const position = known ?? this.state.positions++;
    const sql = 'INSERT OR REPLACE INTO records VALUES (?, ?, ?, ?)';
    this.connection.run(sql, position, Buffer.from(id), Buffer.from(JSON.stringify(columns)), texts);
    const keys = this.#keysOf(texts);
    if (keys) this.bands.add(position, keys);
    const status = this.words.read(texts);
    this.#noteChange(position, status === Status.Compared ? storedTerms(this.words) : null);
    const { embeddings, state } = this;
    if (state.embedding?.vectors) return embeddings!.putGiven({ change: state.changes, position }, texts, row);
    return embeddings && status !== Status.Compared ? embeddings.read(texts, row) : status;
  }

  remove(position: number): void {
    this.#dropKeys(position);
    this.connection.run('DELETE FROM records WHERE position = ?', position);
    this.#noteChange(position, null);
    this.embeddings?.put({ change: this.state.changes, position });
    this.state.records--;
  }

  #assertUndisturbed(): void {
    if (!this.connection.wasOverwritten) return;
    throw new TwinsiftError(
      `${this.connection.name} changed while it was read.\nTry again. A reader who may write to it and its folder is never disturbed.`,
    );
  }

  #loadState(): Promise<void> {
    this.state = readFact(this.connection, 'state');
    return this.#makeReady();
  }

  async #makeReady(): Promise<void> {
    const { embedding } = this.state;
    if (embedding && !this.#embeddings) {
      const { titleRepeats } = measureOf(embedding).embedding!;
      this.#embeddings = new StoredEmbeddings(this, await termAnalyser(this.connection, this.settings, titleRepeats));
    }
    this.widen(1);
  }

  #keysOf(texts: Texts): Uint32Array | undefined {
    return this.shingles.read(texts) === Status.Compared ? this.shingles.bandKeys() : undefined;
  }

  #dropKeys(position: number): void {
    this.bitmaps.forget(position);
    const keys = this.#keysOf(this.textsAt(position));
    if (keys) this.bands.remove(position, keys);
  }

  #noteChange(position: number, terms: Buffer | null): void {
    this.connection.run('INSERT OR REPLACE INTO vectors VALUES (?, ?, ?)', ++this.state.changes, position, terms);
  }
}
