// Where a segment's bytes lie, and which of them are kept in memory.

/** A page's key is its kind, and below that its number. */
export const KEY_BITS = 28;
const NUMBER_BITS = 24;

/** Each field has the kinds from `Lists` on. They are listed in the order in which they are written. */
export const enum Kind {
  /** Page 0 has the positions, 1 the scopes, 2 the tombstones, and 3 the directory of the keys. */
  Slots,
  Keys,
  Terms,
  Lists,
  /** Page 0 has the directory of the terms, and 1 and 2 the moments by log tf and by raw tf. */
  Field,
  Shifts,
}
const FIELD_KINDS = 4;

export const keyOf = (kind: Kind, number = 0, field = 0): number =>
  ((kind + FIELD_KINDS * field) << NUMBER_BITS) | number;

/** With SQLite's own bytes, so many fill one of its pages. */
export const PAGE_SIZE = 4032;

export interface PageStore {
  /** Throws if the page is missing or damaged. Its bytes lie at a multiple of eight. */
  read(segment: number, key: number): Uint8Array;
  write(segment: number, key: number, bytes: Uint8Array): void;
  /** Drops those that there are from the key `from` up to `to`. */
  drop(segment: number, from: number, to: number): void;
}

export class MemoryPages implements PageStore {
  readonly #segments = new Map<number, Map<number, Uint8Array>>();

  read(segment: number, key: number): Uint8Array {
    return this.#segments.get(segment)!.get(key)!;
  }

  write(segment: number, key: number, bytes: Uint8Array): void {
    const pages = this.#segments.get(segment) ?? new Map<number, Uint8Array>();
    this.#segments.set(segment, pages.set(key, new Uint8Array(bytes)));
  }

  drop(segment: number, from: number, to: number): void {
    const pages = this.#segments.get(segment);
    for (const key of pages?.keys() ?? []) if (key >= from && key < to) pages!.delete(key);
  }
}

/** What a kept page costs beside its bytes. */
const ENTRY_BYTES = 400;
const CACHE_BYTES = 1 << 27;

/** The pages that all segments of one connection keep. When it is full it starts over, which costs a hit nothing. */
export class PageCache {
  limit = CACHE_BYTES;
  #used = 0;
  readonly #holders = new Map<Map<number, unknown>, number>();

  /** Takes its share of a job's memory. */
  fit(memory: number): void {
    this.limit = Math.min(Math.max(memory / 8, CACHE_BYTES / 64), CACHE_BYTES);
  }

  keep(holder: Map<number, unknown>, key: number, value: unknown, bytes: number): void {
    if (this.#used + bytes > this.limit) for (const full of this.#holders.keys()) this.release(full);
    holder.set(key, value);
    this.#holders.set(holder, (this.#holders.get(holder) ?? 0) + bytes + ENTRY_BYTES);
    this.#used += bytes + ENTRY_BYTES;
  }

  release(holder: Map<number, unknown>): void {
    this.#used -= this.#holders.get(holder) ?? 0;
    this.#holders.delete(holder);
    holder.clear();
  }
}

interface Numbers<View> {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): View;
  BYTES_PER_ELEMENT: number;
}

export function viewOf<View>(type: Numbers<View>, { buffer, byteOffset, byteLength }: ArrayBufferView): View {
  return new type(buffer, byteOffset, byteLength / type.BYTES_PER_ELEMENT);
}

export const asWords = (bytes: Uint8Array): Uint32Array => viewOf(Uint32Array, bytes);

/** Most lists are a few bytes, for which a view costs more than a loop. */
export function copyBytes(from: Uint8Array, start: number, end: number, to: Uint8Array, at: number): void {
  if (end - start > 32) to.set(from.subarray(start, end), at);
  else for (let i = start; i < end; i++) to[at++] = from[i];
}

/** The pages of one segment. */
export class Pages {
  /** What went through `write`. */
  readonly written = { pages: 0, bytes: 0 };
  readonly #kept = new Map<number, unknown>();

  constructor(
    private readonly store: PageStore,
    private readonly cache: PageCache,
    readonly segment: number,
  ) {}

  read(key: number): Uint8Array {
    return this.store.read(this.segment, key);
  }

  /** For a page that never changes. */
  cached<Value>(key: number, parse: (bytes: Uint8Array) => Value): Value {
    let value = this.#kept.get(key) as Value | undefined;
    if (value === undefined) {
      const bytes = this.read(key);
      this.cache.keep(this.#kept, key, (value = parse(bytes)), bytes.length);
    }
    return value;
  }

  write(key: number, data: ArrayBufferView): void {
    this.store.write(this.segment, key, viewOf(Uint8Array, data));
    this.written.pages++;
    this.written.bytes += data.byteLength;
  }

  drop(from = 0, to = 2 ** KEY_BITS - 1): void {
    this.store.drop(this.segment, from, to);
  }

  release(): void {
    this.cache.release(this.#kept);
  }
}

/** Binary search in pairs that ascend by their second word: the first from `from` on that reaches `least`, or `to`. */
export function firstPairAtLeast(pairs: Uint32Array, least: number, from = 0, to = pairs.length >> 1): number {
  while (from < to) {
    const middle = (from + to) >>> 1;
    if (pairs[2 * middle + 1] < least) from = middle + 1;
    else to = middle;
  }
  return from;
}
