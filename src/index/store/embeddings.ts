// The table of embeddings, as rows of 16-bit integers. In an index that has them, each record has a row here, which is
// empty if it has no embedding. A search in memory follows the table by the number of each row's change.

import type { SavedRow } from '../../measures/measure.js';
import { damaged } from '../../segments/damage.js';
import { viewOf } from '../../segments/pages.js';
import type { Connection } from './connection.js';
import { inOrder, seal, SEALED, unseal, type Sealed } from './sealed.js';

const ROWS_AT_ONCE = 1024;

export class Embeddings {
  constructor(private readonly connection: Connection) {}

  put(change: number, position: number, row: Int16Array = new Int16Array()): void {
    this.connection.run(
      'INSERT OR REPLACE INTO embedded VALUES (?, ?, ?, ?)',
      change,
      position,
      ...seal(position, row),
    );
  }

  remove(position: number): void {
    this.connection.run('DELETE FROM embedded WHERE position = ?', position);
  }

  at(position: number): Int16Array | undefined {
    const sealed = this.connection.row<Sealed>(`SELECT ${SEALED} FROM embedded WHERE position = ?`, position);
    if (!sealed) throw damaged(this.connection.name);
    return this.#rowOf(position, sealed);
  }

  *after(last: number): Generator<SavedRow> {
    const sql = `SELECT change, CAST(position AS INTEGER), ${SEALED} FROM embedded WHERE change > ?`;
    for (const [, position, ...sealed] of inOrder<[number, number, ...Sealed]>(
      this.connection,
      sql,
      last,
      ROWS_AT_ONCE,
    ))
      yield { position, row: this.#rowOf(position, sealed) };
  }

  #rowOf(position: number, sealed: Sealed): Int16Array | undefined {
    const bytes = unseal(this.connection, position, ...sealed);
    return bytes.length > 0 ? viewOf(Int16Array, bytes) : undefined;
  }
}
