// The records of an index, as one connection sees them. All reading and writing is done within a transaction.

import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { TwinsiftError } from '../../errors.js';
import { Status } from '../../kernel/codes.js';
import { partCountOf } from '../../kernel/features.js';
import type { SavedChange } from '../../measures/measure.js';
import { Analyser, type Texts } from './analyser.js';
import { Bands } from './bands.js';
import { BitmapFilter } from './bitmap-filter.js';
import { damaged, parsed, type Connection } from './connection.js';
import { readFact, readSettings, writeFact, type IndexSettings, type State } from './file.js';
import { checkpoint, versionOf, writeLineage } from './log.js';

export type Columns = Record<string, string | null>;

export interface StoredTexts {
  position: number;
  texts: Texts;
}

/** Rows are fetched so many at a time, and a value over `SMALL` bytes only when its turn comes. */
const PAGE_RECORDS = 1024;
const SMALL = 1 << 13;
const POLL_MILLISECONDS = 25;
const SCOPE_SIZE = 8;

export class Store {
  /** As of this transaction. A write may change it. */
  state!: State;
  readonly bands: Bands;
  /** Only writes use it. It stays valid after a commit, until another connection changes a record. */
  readonly bitmaps: BitmapFilter;
  #bitmapsValidAt: number | undefined;

  static async on(connection: Connection): Promise<Store> {
    const settings = readSettings(connection);
    const { analysis, cosineShingle: shingle, banding, seed, within } = settings;
    const forTerms = { ...analysis, shingle, skipGrams: shingle > 1 ? analysis.skipGrams : 0 };
    return new Store(
      connection,
      settings,
      await Analyser.create(connection.name, { analysis, banding, seed }, within),
      await Analyser.create(connection.name, { analysis: forTerms, banding: undefined, seed }, within),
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
      this.#loadState();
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
  }

  /** The terms of all records together. */
  termTotal(): number {
    return this.connection.row<[number]>('SELECT total(length(terms)) / 12 FROM vectors')![0];
  }

  /** Takes over the columns of a later state, ahead of the next transaction. */
  learnColumns({ text, id, markups }: State): void {
    Object.assign(this.state, { text, id, markups });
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
  *changesAfter(last: number): Generator<SavedChange> {
    const { connection } = this;
    const scopeSize = this.settings.within ? SCOPE_SIZE : 0;
    const sql = `SELECT change, position, length(terms), iif(length(terms) > ${SMALL}, NULL, terms)
      FROM vectors WHERE change > ? ORDER BY 1 LIMIT ${PAGE_RECORDS}`;
    const rows = connection.rows<[number, number, number | null, Buffer | null]>(sql, last);
    for (const [change, position, size, small] of rows) {
      if (size !== null && (size - scopeSize) % 12 !== 4) throw damaged(connection.name);
      const bytes =
        size && (small ?? connection.row<[Buffer]>('SELECT terms FROM vectors WHERE change = ?', change)![0]);
      const terms = bytes ? new Int32Array(new Uint8Array(bytes).buffer, 0, (size - scopeSize) / 4) : undefined;
      yield { change, position, terms, scope: bytes && scopeSize ? bytes.readDoubleLE(size - scopeSize) : 0 };
    }
  }

  /** Adds a record, or replaces the one at `known`. Returns whether it has features, or why not. */
  put(id: string, texts: Texts, columns: Columns, known: number | undefined): Status {
    if (known === undefined) this.state.records++;
    else this.#dropKeys(known);
    const position = known ?? this.state.positions++;
    const sql = 'INSERT OR REPLACE INTO records VALUES (?, ?, ?, ?)';
    this.connection.run(sql, position, Buffer.from(id), Buffer.from(JSON.stringify(columns)), texts);
    const keys = this.#keysOf(texts);
    if (keys) this.bands.add(position, keys);
    const status = this.words.read(texts);
    this.#noteChange(position, status === Status.Compared ? this.#vector() : null);
    return status;
  }

  remove(position: number): void {
    this.#dropKeys(position);
    this.connection.run('DELETE FROM records WHERE position = ?', position);
    this.#noteChange(position, null);
    this.state.records--;
  }

  #assertUndisturbed(): void {
    if (!this.connection.wasOverwritten) return;
    throw new TwinsiftError(
      `${this.connection.name} changed while it was read.\nTry again. A reader who may write to it and its folder is never disturbed.`,
    );
  }

  #loadState(): void {
    this.state = readFact(this.connection, 'state');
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

  /** That of the record that `words` read last. */
  #vector(): Buffer {
    const [terms, scope] = [Buffer.from(this.words.terms().buffer), this.words.scope()];
    if (scope === undefined) return terms;
    const vector = Buffer.concat([terms], terms.length + SCOPE_SIZE);
    vector.writeDoubleLE(scope, terms.length);
    return vector;
  }

  #noteChange(position: number, terms: Buffer | null): void {
    this.connection.run('INSERT OR REPLACE INTO vectors VALUES (?, ?, ?)', ++this.state.changes, position, terms);
  }
}
