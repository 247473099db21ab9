// The table of records: packed blocks in order of position, each under its first. It holds
// only the present version of each record, so a replacement or a removal packs its block again.

import {
  countIn,
  packBlocks,
  sizeOf,
  unpackBlock,
  type Block,
  type Entry,
  type PackedBlock,
} from '../../segments/block.js';
import { damaged } from '../../segments/damage.js';
import type { PageCache } from '../../segments/pages.js';
import { firstAtLeast } from '../../structures/arrays.js';
import type { Connection } from './connection.js';
import { inOrder, seal, SEALED, unseal, type Sealed } from './sealed.js';

type Row = [first: number, ...Sealed];

function* packedBlocks(connection: Connection): Generator<Buffer> {
  // One may be very large.
  for (const row of inOrder<Row>(connection, `SELECT first, ${SEALED} FROM blocks WHERE first > ?`, -1, 16))
    yield unseal(connection, ...row);
}

/** Reads all blocks, and returns how many records they have. */
export function checkBlocks(connection: Connection): number {
  let count = 0;
  for (const packed of packedBlocks(connection)) count += countIn(packed);
  return count;
}

export class Blocks {
  /** By position: what this write has appended that is on its way to a block, and its other changes. */
  readonly #appended = new Map<number, Entry>();
  readonly #edits = new Map<number, Entry | undefined>();
  /** Blocks that were read, in order, and the last position of each. */
  #cache: { blocks: Block[]; lasts: number[]; bytes: number } = { blocks: [], lasts: [], bytes: 0 };

  /** Blocks get half as much memory as `pages` may take. */
  constructor(
    private readonly connection: Connection,
    private readonly pages: PageCache,
  ) {}

  /** Call this when another connection may have changed a record. */
  forget(): void {
    this.#cache = { blocks: [], lasts: [], bytes: 0 };
  }

  at(position: number): Entry | undefined {
    if (this.#edits.has(position)) return this.#edits.get(position);
    return this.#appended.get(position) ?? this.#cached(position)?.find(position);
  }

  /** Only while no change is waiting. `count` is how many there must be. */
  *all(count: number): Generator<Entry, void> {
    for (const packed of packedBlocks(this.connection)) {
      count -= countIn(packed);
      yield* unpackBlock(packed).entries();
    }
    if (count !== 0) throw damaged(this.connection.name);
  }

  /** The record can be read from now on. Its block is to come through `arrived`. */
  expect(entry: Entry): void {
    this.#appended.set(entry.position, entry);
  }

  /** Stores the blocks of the appended records that have waited longest. */
  arrived(blocks: readonly PackedBlock[]): void {
    this.#insert(blocks);
    let count = blocks.reduce((sum, { count }) => sum + count, 0);
    for (const position of this.#appended.keys()) {
      if (count-- === 0) break;
      this.#appended.delete(position);
    }
  }

  /** Replaces a record, or without an entry removes it. Returns the memory that this takes until `applyEdits`. */
  edit(position: number, entry?: Entry): number {
    // A copy, as the texts may share a larger buffer.
    this.#edits.set(position, entry && { ...entry, texts: Buffer.from(entry.texts) });
    return entry ? sizeOf(entry) : 0;
  }

  /** All appended blocks must be in. */
  *applyEdits(): Generator<void> {
    const edits = this.#edits;
    for (const position of Int32Array.from(edits.keys()).sort()) {
      if (!edits.has(position)) continue;
      const [first, block] = this.#read(position) ?? [];
      if (!block) throw damaged(this.connection.name);
      const entries = block.entries().flatMap((old) => {
        const entry = edits.has(old.position) ? edits.get(old.position) : old;
        edits.delete(old.position);
        return entry ?? [];
      });
      this.connection.run('DELETE FROM blocks WHERE first = ?', first!);
      this.forget();
      yield this.#insert(packBlocks(entries));
    }
  }

  #insert(blocks: readonly PackedBlock[]): void {
    for (const { first, bytes } of blocks)
      this.connection.run('INSERT INTO blocks VALUES (?, ?, ?)', first, ...seal(first, bytes));
  }

  #read(position: number): [first: number, block: Block] | undefined {
    const row = this.connection.row<Row>(
      `SELECT first, ${SEALED} FROM blocks WHERE first <= ? ORDER BY 1 DESC LIMIT 1`,
      position,
    );
    return row && [row[0], unpackBlock(unseal(this.connection, ...row))];
  }

  #cached(position: number): Block | undefined {
    const known = this.#cache.blocks[firstAtLeast(this.#cache.lasts, position)] as Block | undefined;
    if (known && known.positionAt(0) <= position) return known;
    const [, block] = this.#read(position) ?? [];
    const last = block?.positionAt(block.count - 1) ?? -1;
    if (!block || last < position) return undefined;
    if ((this.#cache.bytes += block.size) > this.pages.limit / 2) this.forget();
    const { blocks, lasts } = this.#cache;
    const place = firstAtLeast(lasts, last);
    blocks.splice(place, 0, block);
    lasts.splice(place, 0, last);
    return block;
  }
}
