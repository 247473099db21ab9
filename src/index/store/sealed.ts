// Tables of bytes under a number, with a checksum of both that each read tests.

import { checksumOf, damaged } from '../../segments/damage.js';
import { KEY_BITS, type PageStore } from '../../segments/pages.js';
import { blobs, type Connection } from './connection.js';

export const asBuffer = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Buffer =>
  Buffer.from(buffer, byteOffset, byteLength);

/** The last two columns of such a table. */
export type Sealed = [checksum: number, bytes: Buffer];

export const SEALED = `CAST(checksum AS INTEGER), ${blobs('bytes')}`;

export const seal = (place: number, bytes: ArrayBufferView): Sealed => [
  checksumOf(asBuffer(bytes), place),
  asBuffer(bytes),
];

/** Returns the bytes, at a multiple of eight. Damage may have made them any kind of value, or lost their row. */
export function unseal({ name }: Connection, place: number, checksum?: unknown, bytes?: unknown): Buffer {
  if (!Buffer.isBuffer(bytes) || checksumOf(bytes, place) !== checksum) throw damaged(name);
  return bytes.byteOffset % 8 === 0 ? bytes : asBuffer(new Uint8Array(bytes));
}

const ROWS_AT_ONCE = 64;

/** The rows of a query whose first column ascends. It takes the value that they come after. */
export function* inOrder<Row extends [number, ...(number | Buffer | null)[]]>(
  connection: Connection,
  sql: string,
  after = -1,
  rowsAtOnce = ROWS_AT_ONCE,
): Generator<Row> {
  for (let rows: Row[] | undefined; !rows || rows.length === rowsAtOnce; after = rows.at(-1)?.[0] ?? after)
    yield* (rows = connection.rows<Row>(`${sql} ORDER BY 1 LIMIT ${rowsAtOnce}`, after));
}

/** A row's number is the segment's, and below that the page's key. It is too large for JavaScript. */
const rowOf = (key: string): string => `((?1 << ${KEY_BITS}) | ${key})`;
const READ = `SELECT ${SEALED} FROM pages WHERE number = ${rowOf('?2')}`;
const WRITE = `INSERT OR REPLACE INTO pages VALUES (${rowOf('?2')}, ?3, ?4)`;
const DROP = `DELETE FROM pages WHERE number >= ${rowOf('?2')} AND number < ${rowOf('?3')}`;

const placeOf = (segment: number, key: number): number => Math.imul(segment, 0x9e3779b1) ^ key;

export class StoredPages implements PageStore {
  constructor(private readonly connection: Connection) {}

  read(segment: number, key: number): Uint8Array {
    const row = this.connection.row<Sealed>(READ, segment, key);
    return unseal(this.connection, placeOf(segment, key), row?.[0], row?.[1]);
  }

  write(segment: number, key: number, bytes: Uint8Array): void {
    this.connection.run(WRITE, segment, key, ...seal(placeOf(segment, key), bytes));
  }

  drop(segment: number, from: number, to: number): void {
    this.connection.run(DROP, segment, from, to);
  }

  /** Reads all pages of a segment, and returns how many there are. */
  check(segment: number): number {
    const last = 2 ** KEY_BITS - 1;
    const sql = `SELECT number & ${last} FROM pages WHERE number BETWEEN ${rowOf('0')} AND ${rowOf(String(last))}`;
    const keys = this.connection.rows<[number]>(sql, segment);
    for (const [key] of keys) this.read(segment, key);
    return keys.length;
  }
}
