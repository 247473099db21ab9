// The tables that a search in memory follows. Each has a row for the last change at each position.
//
// `terms` is `TermCounts`, and with `within` then the record's scope as a double. A record that is gone, or matches
// nothing, has none. `embedding` is a row of 16-bit integers.

import type { SavedChange } from '../../measures/measure.js';
import type { Analyser } from './analyser.js';
import { damaged, type Connection } from './connection.js';

/** Rows are fetched so many at a time, and a value over `SMALL` bytes only when its turn comes. */
export const PAGE_RECORDS = 1024;
export const SMALL = 1 << 13;
const SCOPE_SIZE = 8;

/** Those of the record that the analyser read last. */
export function storedTerms(analyser: Analyser): Buffer {
  const [terms, scope] = [Buffer.from(analyser.terms().buffer), analyser.scope()];
  if (scope === undefined) return terms;
  const stored = Buffer.concat([terms], terms.length + SCOPE_SIZE);
  stored.writeDoubleLE(scope, terms.length);
  return stored;
}

export function rowOf(bytes: Buffer): Int16Array {
  return new Int16Array(new Uint8Array(bytes).buffer, 0, bytes.length >> 1);
}

/** The next records that changed after this change. */
export function* changesAfter(
  connection: Connection,
  table: 'vectors' | 'embeddings',
  last: number,
  isScoped: boolean,
): Generator<SavedChange> {
  const scopeSize = isScoped ? SCOPE_SIZE : 0;
  const sql = `SELECT change, position, length(terms), iif(length(terms) > ${SMALL}, NULL, terms),
    ${table === 'embeddings' ? 'embedding' : 'NULL'} FROM ${table} WHERE change > ? ORDER BY 1 LIMIT ${PAGE_RECORDS}`;
  const rows = connection.rows<[number, number, number | null, Buffer | null, Buffer | null]>(sql, last);
  for (const [change, position, size, small, embedding] of rows) {
    if (size !== null && ((size - scopeSize) % 12 !== 4 || (table === 'embeddings' && !embedding)))
      throw damaged(connection.name);
    const bytes =
      size && (small ?? connection.row<[Buffer]>(`SELECT terms FROM ${table} WHERE change = ?`, change)![0]);
    const terms = bytes ? new Int32Array(new Uint8Array(bytes).buffer, 0, (size - scopeSize) / 4) : undefined;
    const scope = bytes && scopeSize ? bytes.readDoubleLE(size - scopeSize) : 0;
    yield { change, position, terms, scope, row: embedding ? rowOf(embedding) : undefined };
  }
}
