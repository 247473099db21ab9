// The table that only an index with embeddings has. It holds term counts of its own, as a title that was taken along
// counts for no other measure, and a record without a vector counts for all the others.

import { Status } from '../../kernel/codes.js';
import type { SavedChange, SavedTerms } from '../../measures/measure.js';
import type { Analyser, Texts } from './analyser.js';
import { changesAfter, PAGE_RECORDS, rowOf, storedTerms } from './changes.js';
import type { Connection } from './connection.js';
import type { IndexSettings, State } from './file.js';

const SCHEMA = `CREATE TABLE store.embeddings (
  change INTEGER PRIMARY KEY, position INTEGER NOT NULL UNIQUE, terms BLOB, embedding BLOB)`;

export type Change = Pick<SavedChange, 'change' | 'position'>;

export class StoredEmbeddings implements SavedTerms {
  /** `words` reads titles too. */
  constructor(
    private readonly store: { connection: Connection; settings: IndexSettings; state: State },
    readonly words: Analyser,
  ) {}

  get state(): State {
    return this.store.state;
  }

  create(): void {
    this.store.connection.script(SCHEMA);
  }

  /** Whether a record takes part, or why not. `words` then holds its features. A given vector needs no words. */
  read(texts: Texts, row: Int16Array | undefined): Status {
    const status = this.words.read(texts);
    if (this.state.embedding!.vectors === undefined || status === Status.TooShort) return status;
    return row ? Status.Compared : Status.NoVector;
  }

  /** `terms` are those that `storedTerms` gave. A record without them is gone, or matches nothing. */
  put({ change, position }: Change, entry?: { terms: Buffer; row: Int16Array }): void {
    const row = entry ? Buffer.from(entry.row.buffer, entry.row.byteOffset, entry.row.byteLength) : null;
    const sql = 'INSERT OR REPLACE INTO embeddings VALUES (?, ?, ?, ?)';
    this.store.connection.run(sql, change, position, entry?.terms ?? null, row);
  }

  /** For a record that brings its vector, or lacks it. */
  putGiven(change: Change, texts: Texts, row: Int16Array | undefined): Status {
    const status = this.read(texts, row);
    this.put(change, status === Status.Compared ? { terms: storedTerms(this.words), row: row! } : undefined);
    return status;
  }

  /** The records that were put after this change, and are still there. */
  putAfter(last: number): { count: number; changes: Iterable<Change> } {
    const { connection } = this.store;
    const from = 'FROM vectors JOIN records USING (position) WHERE change > ?';
    function* changes(): Generator<Change> {
      const sql = `SELECT change, position ${from} ORDER BY 1 LIMIT ${PAGE_RECORDS}`;
      for (let after = last, rows; (rows = connection.rows<[number, number]>(sql, after)).length > 0;) {
        for (const [change, position] of rows) yield { change: (after = change), position };
      }
    }
    return { count: connection.row<[number]>(`SELECT count(*) ${from}`, last)![0], changes: changes() };
  }

  changesAfter(last: number): Iterable<SavedChange> {
    return changesAfter(this.store.connection, 'embeddings', last, !!this.store.settings.within);
  }

  rowAt(position: number): Int16Array | undefined {
    const sql = 'SELECT embedding FROM embeddings WHERE position = ?';
    const bytes = this.store.connection.row<[Buffer | null]>(sql, position)?.[0];
    return bytes ? rowOf(bytes) : undefined;
  }
}
