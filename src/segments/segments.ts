// All segments of an index. Each write adds one, and those of like size are merged, as in a log-structured merge tree.
//
// A term's document frequency is the sum of its frequencies in all segments. A removal leaves a tombstone in the old
// segment, and frequencies below zero in the new one.

import { UNWEIGHED } from '../kernel/codes.js';
import type { Postings, TermLists } from '../kernel/postings.js';
import type { Analysers } from './analysers.js';
import { FIRST_BAND } from './key-table.js';
import { levelOf, MOMENTS } from './lengths.js';
import { Merge } from './merge.js';
import { PageCache, Pages, type PageStore } from './pages.js';
import { MAX_SLOTS, Segment, type SegmentFacts, type Source } from './segment.js';

export interface Manifest {
  /** How many ids were given out. */
  ids: number;
  /** For each field, how many records have it. */
  counts: number[];
  segments: SegmentFacts[];
}

export const emptyManifest = (): Manifest => ({ ids: 0, counts: [], segments: [] });

/** A segment is merged once the smaller ones together outweigh it so many times. */
const OUTWEIGHED = 2;
/** Smaller ones weigh as much, as each costs a query some time. */
const LEAST_BYTES = 1 << 15;
/** No merge makes a larger segment, which bounds how long one write can take for it. */
const MAX_BYTES = 1 << 30;

const KNOWN_BITS = 16;

const sumOf = <Item>(items: readonly Item[], of: (item: Item) => number): number =>
  items.reduce((sum, item) => sum + of(item), 0);

const weightOf = ({ facts: { bytes, size, dead } }: Segment): number =>
  Math.max(dead > 0 ? bytes * (1 - dead / size) : bytes, LEAST_BYTES);

const fitOne = (segments: readonly Segment[], share = 1): boolean =>
  sumOf(segments, weightOf) <= share * MAX_BYTES &&
  sumOf(segments, ({ facts }) => facts.size - facts.dead) <= share * MAX_SLOTS;

/** A write holds no more slots than this in memory. */
export const MAX_HELD_SLOTS = MAX_SLOTS >> 3;

export class Segments {
  readonly cache = new PageCache();
  all: Segment[] = [];
  #manifest = emptyManifest();
  #postings: Postings | undefined;
  /** For each field, the last term with each of its top bits: its halves, when it was looked up, and its frequency. */
  readonly #known: Int32Array[] = [];

  constructor(
    private readonly store: PageStore,
    readonly analysers: Analysers,
  ) {}

  get postings(): Postings {
    return (this.#postings ??= this.analysers.words.kernel.postings());
  }

  /** Whether a write has put segments aside, and is not complete. */
  get hasAside(): boolean {
    return this.all.some(({ facts }) => !facts.logs);
  }

  /** Turns to the manifest of a transaction, which a write then changes. What was read of its segments stays. */
  follow(manifest: Manifest): void {
    this.#manifest = manifest;
    const known = new Map(this.all.map((segment) => [segment.facts.id, segment]));
    this.all = manifest.segments.map((facts) => {
      const segment = known.get(facts.id) ?? this.#open(facts);
      known.delete(facts.id);
      return Object.assign(segment, { facts });
    });
    for (const { pages } of known.values()) pages.release();
  }

  /** How many records have a field. */
  countOf(field: number): number {
    return Math.max(this.#manifest.counts[field] ?? 0, 0);
  }

  /** How many records have a term. */
  frequencyOf(field: number, low: number, high: number): number {
    const known = (this.#known[field] ??= new Int32Array(4 << KNOWN_BITS));
    const at = 4 * (high >>> (32 - KNOWN_BITS));
    // Whatever changes a frequency makes a segment.
    const version = (this.#manifest.ids % 2 ** 30) + 1;
    if (known[at] !== (low | 0) || known[at + 1] !== (high | 0) || known[at + 2] !== version) {
      known[at + 3] = Math.max(this.#sumOfFrequencies(field, low >>> 0, high >>> 0), 0);
      known[at] = low;
      known[at + 1] = high;
      known[at + 2] = version;
    }
    return known[at + 3];
  }

  /** Visits the live slots that have a key in a column. */
  forEachWith(column: number, key: number, visit: (segment: Segment, slot: number) => void): void {
    for (const segment of this.all)
      segment.keys.forEach(column, key, (slot) => segment.isDead(slot) || visit(segment, slot));
  }

  dropAll(): void {
    this.#replace(this.all);
    this.#manifest.counts = [];
  }

  /**
   * Writes runs as a segment. `counts` is what they add to each field's records. Unless they are the last of their
   * write, they are only put aside, so that a large write ends as one segment and weighs its terms once.
   */
  *add(runs: readonly Source[], counts: readonly number[], areLast: boolean): Generator<void> {
    const manifest = this.#manifest;
    counts.forEach((count, field) => (manifest.counts[field] = (manifest.counts[field] ?? 0) + count));
    const aside = this.all.filter(({ facts }) => !facts.logs);
    if (!areLast && fitOne(aside, 5 / 8)) return yield* this.#merge([], runs, 'none');
    if (aside.length + runs.length > 0) yield* this.#merge(aside, runs, 'new');
    for (let due; (due = this.#dueForMerge());) yield* this.#merge(due, [], 'kept');
    for (const segment of this.all) segment.saveTombstones();
  }

  #open(facts: SegmentFacts, pages = new Pages(this.store, this.cache, facts.id)): Segment {
    return new Segment(pages, facts, this.analysers.fields, this.postings);
  }

  #sumOfFrequencies(field: number, low: number, high: number, segments = this.all): number {
    let sum = 0;
    for (let i = 0; i < segments.length; i++) sum += segments[i].lexicons[field].frequencyOf(low, high);
    return sum;
  }

  #dueForMerge(): Segment[] | undefined {
    const mostlyDead = this.all.find(({ facts }) => 2 * facts.dead > facts.size);
    if (mostlyDead) {
      // The frequencies that cancel its own lie in segments that are hardly larger.
      const group = this.all.filter(({ bytes }) => bytes <= OUTWEIGHED * mostlyDead.bytes);
      return fitOne(group) ? group : [mostlyDead];
    }
    const sorted = this.all.toSorted((one, other) => weightOf(other) - weightOf(one));
    return sorted
      .map((_, i) => sorted.slice(i))
      .find((group) => sumOf(group, weightOf) >= (1 + OUTWEIGHED) * weightOf(group[0]) && fitOne(group));
  }

  /** `lengths` says whether those of the old segments are kept, or the terms are new to the index, or are put aside. */
  *#merge(old: readonly Segment[], runs: readonly Source[], lengths: 'kept' | 'new' | 'none'): Generator<void, void> {
    const { fields, bands, recipe } = this.analysers;
    const pages = new Pages(this.store, this.cache, this.#manifest.ids++);
    const merge = new Merge([...old, ...runs], pages, this.postings);
    const facts: SegmentFacts = { id: pages.segment, size: merge.size, dead: 0, pages: 0, bytes: 0 };
    if (lengths !== 'none') facts.logs = Array.from({ length: fields }, () => ({ folds: 0, pages: 0, bytes: 0 }));
    const segment = this.#open(facts, pages);
    const others = this.all.filter((other) => other.facts.logs);
    yield* merge.writeSlots(!!recipe.within, FIRST_BAND + bands);
    for (const [field, own] of segment.lengths.entries()) {
      if (lengths === 'new') own.start();
      for (const lists of merge.writeTerms(field))
        yield lengths === 'new' ? this.#weigh(field, lists, segment, others) : undefined;
      if (lengths === 'kept')
        own.start((tf) => merge.join(Float64Array, (i) => old[i].lengths[field].moments(tf), MOMENTS));
      if (lengths === 'new') for (const other of others) other.lengths[field].save();
      if (lengths !== 'none') own.save();
    }
    Object.assign(facts, pages.written);
    this.#replace(old, segment);
  }

  /** Counts new terms in the lengths of their own segment, and in the others where they come to another level. */
  #weigh(field: number, lists: TermLists, own: Segment, others: Segment[]): void {
    const { terms, frequencies, ends } = lists;
    for (let i = 0; i < frequencies.length; i++) {
      const low = terms[2 * i];
      const high = terms[2 * i + 1];
      const before = this.#sumOfFrequencies(field, low, high, others);
      const from = levelOf(before);
      const to = levelOf(before + frequencies[i]);
      own.lengths[field].shift(lists.bytes, i > 0 ? ends[i - 1] : 0, ends[i], UNWEIGHED, to);
      if (from === to) continue;
      for (const { lexicons, lengths } of others) {
        const list = lexicons[field].listOf(low, high);
        if (list) lengths[field].shift(list, 0, list.length, from, to);
      }
    }
  }

  #replace(old: readonly Segment[], ...added: Segment[]): void {
    for (const { pages } of old) {
      pages.drop();
      pages.release();
    }
    this.all = [...this.all.filter((segment) => !old.includes(segment)), ...added];
    this.#manifest.segments = this.all.map(({ facts }) => facts);
  }
}
