// The table of band keys. A row's key is the band's number, and below that the 32 bits that the kernel makes.

import type { Connection } from './connection.js';

const BAND = 2 ** 32;
/** A waiting key is sorted as one number, with its record's place in the queue below it. */
const PLACES = 2 ** 20;
/** With fewer records, a statement for each is cheaper than one for each band. */
const BULK = 32;
/** From this size on, a bucket is worth caching. */
const CROWD = 16;
const MAX_REMEMBERED = 1 << 22;

function listOf(keys: Uint32Array): string {
  return JSON.stringify(Array.from(keys, (key, band) => band * BAND + key));
}

/** In order. All positions are below `limit`. */
function unionOf(buckets: readonly number[][], limit: number): Int32Array {
  const bits = new Int32Array((limit + 31) >>> 5);
  let most = 0;
  for (const bucket of buckets) {
    most += bucket.length;
    for (let i = 0; i < bucket.length; i++) bits[bucket[i] >>> 5] |= 1 << (bucket[i] & 31);
  }
  const union = new Int32Array(Math.min(most, limit));
  let count = 0;
  for (let word = 0; word < bits.length; word++)
    for (let left = bits[word]; left !== 0; left &= left - 1)
      union[count++] = 32 * word + 31 - Math.clz32(left & -left);
  return union.subarray(0, count);
}

export class Bands {
  /** Keys by position. They go in together and in order, which is several times faster than at random. */
  readonly #waiting = new Map<number, Uint32Array>();
  #width = 0;
  /** A cache of crowded buckets by key, kept in step with this connection's changes. */
  readonly #crowds = new Map<number, number[]>();
  #remembered = 0;

  constructor(private readonly connection: Connection) {}

  /** Whether enough keys wait, for a job whose memory allows batches of so many features. */
  isDue(batchFeatures: number): boolean {
    const { size } = this.#waiting;
    return size * this.#width >= 4 * batchFeatures || size >= Math.min(batchFeatures / 4, PLACES / 2);
  }

  add(position: number, keys: Uint32Array): void {
    this.#waiting.set(position, keys);
    this.#width = keys.length;
    if (this.#crowds.size === 0) return;
    keys.forEach((key, band) => {
      if (this.#crowds.get(band * BAND + key)?.push(position)) this.#remembered++;
    });
  }

  remove(position: number, keys: Uint32Array): void {
    keys.forEach((key, band) => this.#crowds.delete(band * BAND + key));
    if (this.#waiting.delete(position)) return;
    const sql = 'DELETE FROM bands WHERE key IN (SELECT value FROM json_each(?)) AND position = ?';
    this.connection.run(sql, listOf(keys), position);
  }

  /** Drops what waits. */
  discard(): void {
    this.#waiting.clear();
  }

  *flush(): Generator<void> {
    const waiting = [...this.#waiting];
    this.discard();
    if (waiting.length < BULK) {
      for (const [position, keys] of waiting)
        this.connection.run('INSERT OR IGNORE INTO bands SELECT value, ? FROM json_each(?)', position, listOf(keys));
      return;
    }
    // Each item is a signed key in the high half of 64 bits, and a position in the low half.
    const sql = `INSERT OR IGNORE INTO bands SELECT ? + (value >> 32), value & ${BAND - 1} FROM json_each(?)`;
    const sorted = new Float64Array(waiting.length);
    const items = new BigInt64Array(waiting.length);
    const halves = new Int32Array(items.buffer);
    for (let band = 0; band < this.#width; band++) {
      for (let i = 0; i < sorted.length; i++) sorted[i] = waiting[i][1][band] * PLACES + i;
      sorted.sort();
      for (let i = 0; i < sorted.length; i++) {
        const key = Math.floor(sorted[i] / PLACES);
        halves[2 * i] = waiting[sorted[i] - key * PLACES][0];
        halves[2 * i + 1] = key - BAND / 2;
      }
      this.connection.run(sql, band * BAND + BAND / 2, `[${items.join()}]`);
      yield;
    }
  }

  /** The positions that share a band with these keys, in order. */
  sharing(keys: Uint32Array): number[] {
    const sql = `SELECT json_group_array(DISTINCT position)
      FROM json_each(?) AS wanted CROSS JOIN bands ON bands.key = wanted.value`;
    const [list] = this.connection.row<[string]>(sql, listOf(keys))!;
    return (JSON.parse(list) as number[]).sort((a, b) => a - b);
  }

  /** The first `count` of them, at a cost that does not grow with the buckets. */
  firstSharing(keys: Uint32Array, count: number): number[] {
    const sql = `SELECT group_concat((
        SELECT group_concat(position) FROM (SELECT position FROM bands WHERE bands.key = wanted.value ORDER BY position LIMIT ?2)
      )) FROM json_each(?1) AS wanted`;
    const [list] = this.connection.row<[string | null]>(sql, listOf(keys), count)!;
    return [...new Set(JSON.parse(`[${list ?? ''}]`) as number[])].sort((a, b) => a - b).slice(0, count);
  }

  /** As `sharing`, for a writer with nothing waiting. Crowded buckets are read only once. */
  sharingInCrowds(keys: Uint32Array, positions: number): Int32Array {
    const wanted = Array.from(keys, (key, band) => band * BAND + key);
    const buckets = wanted.map((key) => this.#crowds.get(key) ?? []);
    const sql = `SELECT json_group_array(json_array(value, json((
      SELECT json_group_array(position) FROM bands WHERE bands.key = wanted.value)))) FROM json_each(?) AS wanted`;
    const [read] = this.connection.row<[string]>(sql, JSON.stringify(wanted.filter((key) => !this.#crowds.has(key))))!;
    if (this.#remembered > MAX_REMEMBERED) this.forgetCrowds();
    for (const [key, bucket] of JSON.parse(read) as [number, number[]][]) {
      buckets.push(bucket);
      if (bucket.length < CROWD) continue;
      this.#crowds.set(key, bucket);
      this.#remembered += bucket.length;
    }
    return unionOf(buckets, positions);
  }

  forgetCrowds(): void {
    this.#crowds.clear();
    this.#remembered = 0;
  }
}
