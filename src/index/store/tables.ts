// The tables of the present format: blocks of records, the pages of the segments, and embeddings.

import type { SavedRow } from '../../measures/measure.js';
import type { Analysers } from '../../segments/analysers.js';
import type { Entry } from '../../segments/block.js';
import { damaged } from '../../segments/damage.js';
import { FIRST_BAND, ID_COLUMN } from '../../segments/key-table.js';
import { idKeyOf } from '../../segments/run.js';
import type { Segment } from '../../segments/segment.js';
import { Segments } from '../../segments/segments.js';
import { Blocks, checkBlocks } from './blocks.js';
import type { Connection } from './connection.js';
import type { Contents } from './contents.js';
import { Embeddings } from './embeddings.js';
import { FORMAT, type State } from './facts.js';
import { StoredPages } from './sealed.js';

/** No older format has one of these names, so a program that knows only those fails, and misreads nothing. */
export const TABLES = ['blocks', 'pages', 'embedded'];

export function createTables(connection: Connection): void {
  const sealed = 'checksum INTEGER NOT NULL, bytes BLOB NOT NULL';
  connection.script(`
    PRAGMA store.user_version = ${FORMAT};
    CREATE TABLE store.blocks (first INTEGER PRIMARY KEY, ${sealed});
    CREATE TABLE store.pages (number INTEGER PRIMARY KEY, ${sealed});
    CREATE TABLE store.embedded (change INTEGER PRIMARY KEY, position INTEGER NOT NULL UNIQUE, ${sealed});`);
}

/** Tests every checksum, and that no row is missing. */
export function areTablesSound(connection: Connection, { records, manifest, embedding }: State): boolean {
  const pages = new StoredPages(connection);
  let [slots, rows] = [0, 0];
  for (const { id, size, dead, pages: written, logs = [] } of manifest!.segments) {
    if (pages.check(id) !== logs.reduce((sum, log) => sum + log.pages, written + Number(dead > 0))) return false;
    slots += size - dead;
  }
  for (const all = new Embeddings(connection).after(0); !all.next().done;) rows++;
  return slots === records && checkBlocks(connection) === records && rows === (embedding ? records : 0);
}

export interface Place {
  position: number;
  segment: Segment;
  slot: number;
}

export class Tables implements Contents {
  readonly blocks: Blocks;
  readonly embeddings: Embeddings;
  readonly stored: Segments;
  #state: State | undefined;

  constructor(
    private readonly connection: Connection,
    analysers: Analysers,
  ) {
    this.embeddings = new Embeddings(connection);
    this.stored = new Segments(new StoredPages(connection), analysers);
    this.blocks = new Blocks(connection, this.stored.cache);
  }

  follow(state: State): void {
    if (state.changes !== this.#state?.changes) this.blocks.forget();
    this.#state = state;
    this.stored.follow(state.manifest!);
  }

  /** Among the records that are in segments. */
  placeOf(id: string): Place | undefined {
    if (this.stored.all.length === 0) return undefined;
    let place: Place | undefined;
    this.stored.forEachWith(ID_COLUMN, idKeyOf(id), (segment, slot) => {
      const position = segment.positions[slot];
      const entry = this.blocks.at(position);
      if (!entry) throw damaged(this.connection.name);
      if (entry.id === String(Buffer.from(id))) place = { position, segment, slot };
    });
    return place;
  }

  positionOf(id: string): number | undefined {
    return this.placeOf(id)?.position;
  }

  *records(positions?: Iterable<number>): Generator<Entry> {
    if (!positions) return yield* this.blocks.all(this.#state!.records);
    for (const position of positions) {
      const entry = this.blocks.at(position);
      if (entry) yield entry;
    }
  }

  /** Adds to `positions` those of the records in segments that have this key in a band. */
  gatherBucket(band: number, key: number, positions: number[]): void {
    this.stored.forEachWith(FIRST_BAND + band, key, (segment, slot) => positions.push(segment.positions[slot]));
  }

  sharing(keys: Uint32Array): number[] {
    const positions: number[] = [];
    keys.forEach((key, band) => this.gatherBucket(band, key, positions));
    return [...new Set(positions)].sort((a, b) => a - b);
  }

  segments(): Promise<Segments> {
    return Promise.resolve(this.stored);
  }

  *rowsAfter(change: number): Generator<SavedRow> {
    let count = 0;
    for (const row of this.embeddings.after(change)) {
      count++;
      yield row;
    }
    // A damaged page may hide rows, which no checksum shows.
    if (change === 0 && count !== this.#state!.records) throw damaged(this.connection.name);
  }

  rowAt(position: number): Int16Array | undefined {
    return this.embeddings.at(position);
  }
}
