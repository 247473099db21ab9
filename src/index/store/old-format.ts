// All that knows the tables of formats 1 and 2: how they are read, and how they are upgraded.
//
//     records (position, id, columns, texts)
//     bands (key, position)                             a key is the band's number, and below that its 32 bits
//     vectors (change, position, terms)
//     embeddings (change, position, terms, embedding)   only in an index that has them
//
// Terms are not read, but made again from the texts: in memory, for the first query that needs them.

import type { SavedRow } from '../../measures/measure.js';
import type { Analysers } from '../../segments/analysers.js';
import type { Entry } from '../../segments/block.js';
import { damaged } from '../../segments/damage.js';
import { Indexer, type Means } from '../../segments/indexer.js';
import { MemoryPages } from '../../segments/pages.js';
import { Mark } from '../../segments/run.js';
import { emptyManifest, Segments } from '../../segments/segments.js';
import { blobs, type Connection } from './connection.js';
import type { Contents } from './contents.js';
import { writeFact, type IndexSettings, type State } from './facts.js';
import { inOrder } from './sealed.js';
import { createTables, Tables } from './tables.js';
import { Writer } from './writer.js';

export const OLD_TABLES = ['records', 'vectors', 'bands'];

export function areOldTablesSound(connection: Connection, { records, positions, changes, embedding }: State): boolean {
  const counts = 'SELECT (SELECT count(*) FROM records), count(*), coalesce(max(change), 0) FROM vectors';
  const embedded =
    'SELECT count(*) FROM records JOIN vectors USING (position) JOIN embeddings USING (change, position)';
  if (connection.row(counts)?.join() !== [records, positions, changes].join()) return false;
  return !embedding || connection.row(embedded)?.[0] === records;
}

type Row = [position: number, id: Buffer, columns: Buffer, texts: Buffer];
const RECORDS = `SELECT position, ${blobs('id', 'columns', 'texts')} FROM records`;

const entryOf = ([position, id, columns, texts]: Row): Entry => ({
  position,
  id: String(id),
  columns: String(columns),
  texts,
});

const rowOf = (bytes: Buffer | null | undefined): Int16Array | undefined =>
  bytes ? new Int16Array(new Uint8Array(bytes).buffer, 0, bytes.length >> 1) : undefined;

export class OldTables implements Contents {
  #state: State | undefined;
  #segments: Segments | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly analysers: Analysers,
  ) {}

  follow(state: State): void {
    if (state.changes !== this.#state?.changes || !state.embedding !== !this.#state.embedding)
      this.#segments = undefined;
    this.#state = state;
  }

  positionOf(id: string): number | undefined {
    return this.connection.row<[number]>('SELECT position FROM records WHERE id = ?', Buffer.from(id))?.[0];
  }

  *records(positions?: Iterable<number>): Generator<Entry> {
    const { connection } = this;
    for (const position of positions ?? []) {
      const row = connection.row<Row>(`${RECORDS} WHERE position = ?`, position);
      if (row) yield entryOf(row);
    }
    if (!positions) for (const row of inOrder<Row>(connection, `${RECORDS} WHERE position > ?`)) yield entryOf(row);
  }

  sharing(keys: Uint32Array): number[] {
    const sql = 'SELECT DISTINCT position FROM json_each(?) AS wanted CROSS JOIN bands ON bands.key = wanted.value';
    const wanted = JSON.stringify(Array.from(keys, (key, band) => band * 2 ** 32 + key));
    return this.connection.rows<[number]>(`${sql} ORDER BY 1`, wanted).flat();
  }

  async segments(means: Means): Promise<Segments> {
    if (this.#segments) return this.#segments;
    const segments = new Segments(new MemoryPages(), this.analysers.withoutBands());
    await new Indexer(segments, segments.analysers, means).addAll(this.records(), ({ position }) =>
      this.#vectorAt(position) ? Mark.HasVector : 0,
    );
    return (this.#segments = segments);
  }

  *rowsAfter(change: number): Generator<SavedRow> {
    const sql = `SELECT change, position, ${blobs('embedding')} FROM embeddings WHERE change > ?`;
    for (const [, position, bytes] of inOrder<[number, number, Buffer | null]>(this.connection, sql, change))
      yield { position, row: rowOf(bytes) };
  }

  rowAt(position: number): Int16Array | undefined {
    return rowOf(
      this.connection.row<[Buffer | null]>(
        `SELECT ${blobs('embedding')} FROM embeddings WHERE position = ?`,
        position,
      )?.[0],
    );
  }

  /** Within a write. Each record keeps its position. */
  async upgrade(settings: IndexSettings, means: Means): Promise<Tables> {
    const { connection, analysers } = this;
    const state = this.#state!;
    const { records, positions, embedding } = state;
    // Their room is enough for the new tables, so the file does not grow.
    connection.script('DROP TABLE store.vectors; DROP TABLE store.bands');
    createTables(connection);
    writeFact(connection, 'recipe', settings);
    const tables = new Tables(connection, analysers);
    tables.follow(Object.assign(state, { records: 0, manifest: emptyManifest() }));
    const writer = new Writer(tables, analysers, state, means);
    for (const entry of this.records()) {
      if (state.records % 1024 === 0)
        means.monitor.progress({ stage: 'writing', unit: 'records', done: state.records, total: records });
      state.positions = entry.position;
      writer.put(entry, undefined, this.#vectorAt(entry.position));
      if (embedding && !embedding.vectors) writer.embed(entry.position, this.rowAt(entry.position));
      if (writer.indexer.isDue) await writer.indexer.send();
    }
    await writer.indexer.finish();
    if (state.records !== records) throw damaged(connection.name);
    state.positions = positions;
    connection.script('DROP TABLE store.records; DROP TABLE IF EXISTS store.embeddings');
    return tables;
  }

  #vectorAt(position: number): Int16Array | undefined {
    return this.#state!.embedding?.vectors ? this.rowAt(position) : undefined;
  }
}
