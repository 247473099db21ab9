// The changes of one transaction. A record can be found by its id and read as soon as it is put.

import type { Analysers } from '../../segments/analysers.js';
import type { Entry } from '../../segments/block.js';
import { damaged } from '../../segments/damage.js';
import { Indexer, type Means } from '../../segments/indexer.js';
import { Mark } from '../../segments/run.js';
import type { State } from './facts.js';
import type { Place, Tables } from './tables.js';

/** Where a record is: in a segment, or still with the indexer, under a number. */
export type Known = Place | { position: number; number: number };

export class Writer {
  readonly indexer: Indexer;
  /** How often changes were brought into the segments. */
  rounds = 0;
  /** By id, the records that have not got there yet. */
  readonly #recent = new Map<string, Known>();

  constructor(
    readonly tables: Tables,
    private readonly analysers: Analysers,
    private readonly state: State,
    means: Means,
  ) {
    this.indexer = new Indexer(tables.stored, analysers, means, {
      onBlocks: (blocks) => tables.blocks.arrived(blocks),
      onWritten: () => {
        this.#recent.clear();
        this.rounds++;
        return tables.blocks.applyEdits();
      },
    });
  }

  find(id: string): Known | undefined {
    return this.#recent.get(id) ?? this.tables.placeOf(id);
  }

  /**
   * Adds a record, or replaces the one that `find` has just given. Returns its position. `row` is its given vector.
   * Where a model makes them, the same write has to embed it.
   */
  put({ id, columns, texts }: Omit<Entry, 'position'>, known?: Known, row?: Int16Array): number {
    const { state, indexer, tables } = this;
    const position = known?.position ?? state.positions++;
    const entry = { position, id, columns, texts };
    if (known) {
      this.#subtract(known);
      indexer.heldBytes += tables.blocks.edit(position, entry);
    } else {
      tables.blocks.expect(entry);
      state.records++;
    }
    const number = indexer.push(entry, (known ? 0 : Mark.Appended) | (row ? Mark.HasVector : 0));
    this.#recent.set(id, { position, number });
    state.changes++;
    if (state.embedding?.vectors) this.embed(position, row);
    return position;
  }

  remove(known: Known): void {
    this.#recent.delete(this.#subtract(known).id);
    this.tables.blocks.edit(known.position);
    if (this.state.embedding) this.tables.embeddings.remove(known.position);
    this.state.changes++;
    this.state.records--;
  }

  /** Without a row, it notes that the record has none. */
  embed(position: number, row?: Int16Array): void {
    this.tables.embeddings.put(++this.state.changes, position, row);
  }

  /** Makes the segments anew, for other fields. No change may be waiting, and no record have a given vector. */
  async reindex(): Promise<void> {
    this.tables.stored.dropAll();
    await this.indexer.addAll(this.tables.records());
  }

  /** Returns the record as it was. */
  #subtract(known: Known): Entry {
    const { indexer, tables } = this;
    const old = tables.blocks.at(known.position);
    if (!old) throw damaged(this.analysers.recipe.name);
    const hasVector = this.state.embedding?.vectors && tables.embeddings.at(known.position);
    indexer.push(old, Mark.Gone | (hasVector ? Mark.HasVector : 0));
    if ('number' in known) indexer.bury(known.number);
    else known.segment.bury(known.slot);
    return old;
  }
}
