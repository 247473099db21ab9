// Looks up where a block's records lie, and their ids, be the block in memory or in a file.

import { NO_ID, Place } from '../kernel/codes.js';
import { readBytes } from '../runtime/bytes.js';
import type { Block } from './block.js';

/** A miss is a word read from the file. Loading a whole block costs about as much as this many. */
const MISSES_BEFORE_LOADING = 16;
const MOST_LOADED = 32;
/** Only misses this recent count: a block that is wanted more rarely would be evicted before it paid off. */
const RECENT_MISSES = MISSES_BEFORE_LOADING * MOST_LOADED;

/** What the blocks of one collection share. */
export interface PlaceCache {
  /** The blocks that were loaded from the file. The oldest is evicted first. */
  loaded: Places[];
  misses: number;
}

export class Places {
  readonly #block: Pick<Block, 'places' | 'count'>;
  #bytes: Buffer | undefined;
  /** Only for a block in memory. */
  readonly #words: Uint32Array | undefined;
  /** Its recent misses, and how many the cache had at the first of them. */
  #misses = 0;
  #since = 0;

  constructor(
    { places, count }: Block,
    readonly cache: PlaceCache,
  ) {
    this.#block = { places, count };
    if (!('memory' in places)) return;
    const { buffer, byteOffset } = places.memory;
    this.#bytes = Buffer.from(buffer, byteOffset, places.size);
    this.#words = new Uint32Array(buffer, byteOffset, Place.Ids * count);
  }

  word(place: Place, index: number): number {
    const at = (place * this.#block.count + index) * 4;
    if (this.#words) return this.#words[at / 4];
    return this.#whole()?.readUInt32LE(at) ?? readBytes(this.#block.places, at, 4).readUInt32LE(0);
  }

  id(index: number): string | undefined {
    const end = this.word(Place.IdEnd, index);
    if (end & NO_ID) return undefined;
    const base = Place.Ids * this.#block.count * 4;
    const start = index > 0 ? this.word(Place.IdEnd, index - 1) & ~NO_ID : 0;
    return (
      this.#whole()?.toString('utf8', base + start, base + end) ??
      readBytes(this.#block.places, base + start, end - start).toString()
    );
  }

  /** False only if no record has this id. */
  mayHold(id: Buffer): boolean {
    const { places, count } = this.#block;
    const bytes = this.#bytes ?? readBytes(places, 0, places.size);
    for (let index = 0; index < count; index++)
      if (bytes.readUInt32LE((Place.IdEnd * count + index) * 4) & NO_ID) return true;
    return bytes.includes(id, Place.Ids * count * 4);
  }

  #whole(): Buffer | undefined {
    if (this.#bytes) return this.#bytes;
    const { loaded } = this.cache;
    if (++this.cache.misses - this.#since > RECENT_MISSES) [this.#since, this.#misses] = [this.cache.misses, 0];
    if (++this.#misses < MISSES_BEFORE_LOADING) return undefined;
    const oldest = loaded.length >= MOST_LOADED ? loaded.shift() : undefined;
    if (oldest) oldest.#bytes = undefined;
    loaded.push(this);
    this.#misses = 0;
    return (this.#bytes = readBytes(this.#block.places, 0, this.#block.places.size));
  }
}
