// Numbers the distinct features of a batch of records from 1, so that records become sets of small integers.

import type { BandKeys, FeatureSets } from '../structures/feature-sets.js';
import type { SparseRows } from '../structures/sparse-rows.js';
import type { BatchTerms } from '../structures/term-table.js';
import { SHARDS } from './codes.js';
import type { Features } from './features.js';
import type { KernelInstance } from './instance.js';

/** Records, ready to be scored. */
export interface Loaded {
  sets: FeatureSets;
  bandKeys?: BandKeys | undefined;
}

export interface LoadOptions {
  /** Whether to count how often each feature occurs in its set. */
  withCounts?: boolean;
  /** How many distinct features the budget has room for, and whether more are a `LimitError`. */
  maxTerms?: number;
  mayOverflow?: boolean;
}

/** A batch with what it takes to merge its numbering with others. */
export interface CountedBatch extends SparseRows, BatchTerms {
  /** The numbers ascend with a term's top bits, its shard. Those of shard `s` start at `shards[s]`. */
  shards: Int32Array;
  /** For each part, how many records have it. */
  partCounts: number[];
  /** How often each item occurs in its set. */
  counts: Int32Array;
  bandKeys: BandKeys | undefined;
  scopes: FeatureSets['scopes'];
}

/**
 * A record's distinct terms in order of first occurrence, as 32-bit words: how many are of its first part, then the
 * two halves of each one's hash, and then each one's count.
 */
export type TermCounts = Int32Array;

export class SetBuilder {
  #records = 0;
  #withCounts = false;

  constructor(
    private readonly instance: KernelInstance,
    private readonly features: Features,
  ) {}

  /** Starts a batch with room for so many records. */
  open(records: number, { withCounts = false, maxTerms, mayOverflow = false }: LoadOptions = {}): void {
    this.instance.call.openSets((this.#records = records), (this.#withCounts = withCounts));
    if (maxTerms) this.instance.call.limitVocabulary(maxTerms, mayOverflow);
  }

  /** Scans the record at an offset of the window, and adds it. Returns false if there is none. */
  add(record: number, offset: number): boolean {
    return this.instance.call.addRecord(record, offset);
  }

  /** Later records are not compared with the earlier ones, and get numbers of their own. The table then stays small. */
  forget(): void {
    this.instance.call.forgetFeatures();
  }

  take(): Loaded {
    const { instance } = this;
    const { parts, bands } = this.features;
    const offsets = instance.copyOf(instance.call.loadedSets(), this.#records * parts + 1);
    const size = this.#records * bands;
    const both = new Uint32Array(instance.copyOf(instance.call.loadedSets() + offsets.byteLength, 2 * size).buffer);
    const bandKeys = bands > 0 ? { keys: both.subarray(0, size), checks: both.subarray(size), bands } : undefined;
    const scopes = instance.call.isScoped()
      ? new Float64Array(instance.copyOf(instance.call.loadedScopes(), 2 * this.#records).buffer)
      : undefined;
    return { sets: this.setsUpTo(offsets, scopes), bandKeys };
  }

  /** Renumbers the batch by shard, and counts its frequencies. Each record counts `multiples` times, or else once. */
  takeCounted(multiples: Int32Array | undefined): CountedBatch {
    const { sets, bandKeys } = this.take();
    const { offsets, parts, vocabulary, items, scopes } = sets;
    const { instance } = this;
    const { call } = instance;
    const shards = instance.copyOf(call.sortVocabulary(), SHARDS + 1);
    const partCounts = Array<number>(parts).fill(0);
    for (let set = 0; set + 1 < offsets.length; set++) {
      const multiple = multiples ? multiples[(set / parts) | 0] : 1;
      if (offsets[set + 1] > offsets[set]) partCounts[set % parts] += multiple;
      call.renumberSet(offsets[set], offsets[set + 1], multiple);
    }
    items.set(instance.words(call.setMembers(), items.length));
    const counts = instance.copyOf(call.setCounts(), this.#withCounts ? items.length : 0);
    const terms = instance.copyOf(call.sortedTerms(), 2 * vocabulary);
    const frequencies = instance.copyOf(call.termFrequencies(), vocabulary);
    return { offsets, items, counts, bandKeys, scopes, terms, frequencies, shards, partCounts };
  }

  /** For a batch whose size is not known ahead: adds a part of the features made last, and returns where its set ends. */
  addPart(part: number): number {
    return this.instance.call.addSet(part);
  }

  /** The sets that end at these offsets. */
  setsUpTo(offsets: Int32Array, scopes?: FeatureSets['scopes']): FeatureSets {
    const { instance } = this;
    const items = instance.copyOf(instance.call.setMembers(), offsets[offsets.length - 1]);
    // One literal for all, as a spread would give the scorer's loop objects of several shapes.
    return { offsets, items, scopes, parts: this.features.parts, vocabulary: instance.call.vocabularySize() };
  }

  /** Of a batch with counts: those of its first items, and the two halves of the term that has each number. */
  countsUpTo(end: number): { counts: Int32Array; terms: Int32Array } {
    const { instance } = this;
    const terms = instance.copyOf(instance.call.vocabularyTerms(), 2 * instance.call.vocabularySize());
    return { counts: instance.copyOf(instance.call.setCounts(), end), terms };
  }

  /** The term counts of the features made last. It discards the open batch. */
  termCounts(): TermCounts {
    const { instance } = this;
    this.open(0, { withCounts: true });
    const first = this.addPart(0);
    const count = this.features.parts > 1 ? this.addPart(1) : first;
    const terms = new Int32Array(1 + 3 * count);
    terms[0] = first;
    terms.set(instance.words(instance.call.vocabularyTerms() + 8, 2 * count), 1);
    terms.set(instance.words(instance.call.setCounts(), count), 1 + 2 * count);
    return terms;
  }
}
