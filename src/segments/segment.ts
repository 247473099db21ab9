// One version each of some records, by slot: their positions, their keys and their terms. Only its tombstones and its
// lengths ever change.

import type { Postings, TermLists } from '../kernel/postings.js';
import { KeyTable } from './key-table.js';
import { Lengths, type ShiftLog } from './lengths.js';
import { Lexicon } from './lexicon.js';
import { keyOf, Kind, viewOf, type Pages } from './pages.js';

/** The gaps of postings have 22 bits. */
export const MAX_SLOTS = 2 ** 22 - 1;
export const [POSITIONS, SCOPES, TOMBSTONES] = [0, 1, 2].map((number) => keyOf(Kind.Slots, number));

export interface SegmentFacts {
  /** None is used twice. */
  id: number;
  size: number;
  /** How many slots have a tombstone. */
  dead: number;
  /** Those that it was written with. */
  pages: number;
  bytes: number;
  /** For each field. A segment that a large write has put aside has none, and its terms do not count yet. */
  logs?: ShiftLog[];
}

/** What a merge reads, once: a segment, or a run that is still in memory. */
export interface Source {
  readonly bytes: number;
  readonly positions: Int32Array;
  /** Only with `--within`. */
  readonly scopes: Float64Array;
  isDead(slot: number): boolean;
  /** Pairs of slot and key. */
  drainKeys(column: number): Iterable<Uint32Array>;
  drainTerms(field: number): Iterable<TermLists>;
}

export class Segment implements Source {
  readonly keys: KeyTable;
  readonly lexicons: Lexicon[];
  readonly lengths: Lengths[];
  #positions: Int32Array | undefined;
  #scopes: Float64Array | undefined;
  /** A bit for each slot. */
  #tombstones: { bits: Uint8Array; count: number; isSaved: boolean } | undefined;

  /** `facts` are those of this transaction. */
  constructor(
    readonly pages: Pages,
    public facts: SegmentFacts,
    fields: number,
    postings: Postings,
  ) {
    this.keys = new KeyTable(pages, facts.size);
    this.lexicons = Array.from({ length: fields }, (_, field) => new Lexicon(pages, field));
    this.lengths = this.lexicons.map(
      (_, field) => new Lengths(pages, field, facts.size, postings, () => this.facts.logs![field]),
    );
  }

  get size(): number {
    return this.facts.size;
  }

  get bytes(): number {
    return this.facts.bytes;
  }

  get positions(): Int32Array {
    return (this.#positions ??= viewOf(Int32Array, this.pages.read(POSITIONS)));
  }

  get scopes(): Float64Array {
    return (this.#scopes ??= viewOf(Float64Array, this.pages.read(SCOPES)));
  }

  isDead(slot: number): boolean {
    return this.facts.dead > 0 && (this.#bits()[slot >> 3] & (1 << (slot & 7))) !== 0;
  }

  /** Its record was replaced or removed. */
  bury(slot: number): void {
    const bits = this.#bits();
    bits[slot >> 3] |= 1 << (slot & 7);
    this.#tombstones = { bits, count: ++this.facts.dead, isSaved: false };
  }

  saveTombstones(): void {
    if (!this.#tombstones || this.#tombstones.isSaved) return;
    this.pages.write(TOMBSTONES, this.#tombstones.bits);
    this.#tombstones.isSaved = true;
  }

  drainKeys(column: number): Iterable<Uint32Array> {
    return this.keys.drain(column);
  }

  drainTerms(field: number): Iterable<TermLists> {
    return this.lexicons[field].drain();
  }

  #bits(): Uint8Array {
    const { dead: count, size } = this.facts;
    if (this.#tombstones?.count !== count) {
      const bits = count > 0 ? this.pages.read(TOMBSTONES) : new Uint8Array((size + 7) >> 3);
      this.#tombstones = { bits, count, isSaved: true };
    }
    return this.#tombstones.bits;
  }
}
