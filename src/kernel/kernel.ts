// The typed interface to the WebAssembly kernel. No address leaves this folder. A view of its memory does, where a
// copy would cost too much, and holds until the next call.

import type { Among, FeatureSets } from '../structures/feature-sets.js';
import type { SparseRows } from '../structures/sparse-rows.js';
import { Accumulator } from './accumulator.js';
import { findBuckets, type KeyPiece } from './bucket-sort.js';
import { ByteRows } from './byte-rows.js';
import { DenseBlock, type Vectors } from './dense-block.js';
import { EmbeddingBlock } from './embedding-block.js';
import { Features, type FeatureSettings } from './features.js';
import { KernelInstance, type KernelModule, type TextRules } from './instance.js';
import { Lookup } from './lookup.js';
import { PairProducts } from './pair-products.js';
import { PassageFinder, type RepeatRule } from './passages.js';
import { PrefixIndex, type MatchBounds } from './prefix-index.js';
import { Postings } from './postings.js';
import { rowProducts, type Products, type Rows } from './row-products.js';
import { Scanner } from './scanner.js';
import { SetBuilder, type CountedBatch } from './sets.js';
import { countSingletons, findOccurrences, type Occurrences, type SingletonCount } from './singletons.js';
import { numberTerms, type Numbering } from './vocabulary.js';

export type { KernelModule, KeyPiece, TextRules };

/** One instance, with its own memory. Each thread has one. `features` and `sets` work on the record scanned last. */
export class Kernel {
  readonly scanner: Scanner;
  readonly features: Features;
  readonly sets: SetBuilder;
  readonly lookup: Lookup;
  readonly #instance: KernelInstance;

  constructor(module: KernelModule, rules: TextRules, settings: FeatureSettings) {
    const { analysis, keepsChecks } = settings;
    this.#instance = new KernelInstance(module, rules);
    this.features = new Features(this.#instance, settings);
    this.scanner = new Scanner(this.#instance, this.features.bands, analysis.legacyText ?? false, keepsChecks);
    this.sets = new SetBuilder(this.#instance, this.features);
    this.lookup = new Lookup(this.#instance);
  }

  /** The buckets of two or more by key, each in order of position. Only the records whose `bits` are set take part. */
  findBuckets(keys: Uint32Array | readonly KeyPiece[], bits?: Uint8Array): SparseRows {
    if (!(keys instanceof Uint32Array)) return findBuckets(this.#instance, keys, bits);
    const bytes = new Uint8Array(keys.buffer, keys.byteOffset, keys.byteLength);
    return findBuckets(this.#instance, [{ count: keys.length, readInto: (target) => target.set(bytes) }], bits);
  }

  numberTerms(batches: readonly CountedBatch[]): Generator<void, Numbering> {
    return numberTerms(this.#instance, batches);
  }

  findOccurrences(scans: Iterator<unknown>): Occurrences {
    return findOccurrences(this.#instance, scans);
  }

  countSingletons(request: SingletonCount): Generator<number, Int32Array> {
    return countSingletons(this.#instance, request);
  }

  passageFinder(rule: RepeatRule): PassageFinder {
    return new PassageFinder(this.#instance, rule);
  }

  accumulator(postings: Uint8Array): Accumulator {
    return new Accumulator(this.#instance, postings);
  }

  postings(): Postings {
    return new Postings(this.#instance);
  }

  byteRows(dimensions: number): ByteRows {
    return new ByteRows(this.#instance, dimensions);
  }

  denseBlock(vectors: Vectors): DenseBlock {
    return new DenseBlock(this.#instance, vectors);
  }

  pairProducts(vectors: Vectors): PairProducts {
    return new PairProducts(this.#instance, vectors);
  }

  prefixIndex(sets: FeatureSets, boundsAt: MatchBounds, threshold: number, room?: number): PrefixIndex | undefined {
    return PrefixIndex.open(this.#instance, sets, boundsAt, threshold, room);
  }

  rowProducts(queries: Rows, rows: Rows, visit: (query: number, products: Products) => void): Generator<void> {
    return rowProducts(this.#instance, queries, rows, visit);
  }

  embeddingBlock(vectors: Vectors, wordWeight: number, among: Among): EmbeddingBlock {
    return new EmbeddingBlock(this.#instance, vectors, wordWeight, among);
  }
}
