// What a measure has to offer. The pipeline, the engines and the index know a measure only through this.

import type { Kernel } from '../kernel/kernel.js';
import type { MatchBounds } from '../kernel/prefix-index.js';
import type { Selection } from '../kernel/scanner.js';
import type { CountedBatch, Loaded } from '../kernel/sets.js';
import type { Model, ModelInput } from '../models/model.js';
import type { Corpus, Locatable } from '../records/collection.js';
import type { Pool, WorkerContext } from '../records/context.js';
import type { Frequencies } from '../records/frequencies.js';
import type { Locations } from '../records/locations.js';
import type { ScanTask } from '../records/split.js';
import type { Monitor } from '../runtime/monitor.js';
import type { AnyTask } from '../runtime/task.js';
import type { Analyser } from '../segments/analyser.js';
import type { Texts } from '../segments/texts.js';
import type { Segments } from '../segments/segments.js';
import type { Among, CandidateGenerator, FeatureSets } from '../structures/feature-sets.js';
import type { Goal } from '../structures/matches.js';
import type { Approximation } from './approximation.js';
import type { NearestRecords } from './nearest-records.js';
import type { Criteria, Similarity } from './similarity.js';

/**
 * How an exact join finds its candidates: by shared rare features, which for short prefixes is too quick to be worth
 * threads; by probing with each record in turn; or not at all.
 */
export type JoinStrategy = 'short prefixes' | 'prefixes' | 'probe' | 'all pairs';

/** Spares a join some of the records that can match nothing. Returns the others. */
export type RecordFilter = (corpus: Corpus, positions: Int32Array) => Promise<Int32Array>;

export interface LoadRequest {
  criteria: Criteria;
  /** By position, for how many records each one stands. */
  copies?: Int32Array;
  /** Whether the caller can fall back on a block nested-loop join, if the sets do not fit. */
  orInPieces?: boolean;
  /** Whether the sets need no room for an exact join beside them, and should be loaded in as little as can be. */
  isLean?: boolean;
}

/** One query against a collection, a batch at a time. The query is the first record of each batch. */
export interface QueryScan<Prepared = unknown> {
  /** The most records that a batch should have. */
  batchRecords?(context: WorkerContext, criteria: Criteria): number;
  /** Where scoring `total` records is dear: cheaper criteria, and how many of the best by those are worth scoring. */
  shortlist?(
    pool: Pool,
    criteria: Criteria,
    k: number,
    total: number,
  ): Promise<{ criteria: Criteria; size: number } | undefined>;
  /** Runs once, and returns plain data for each batch. `known` are the frequencies of a larger collection. */
  prepare?(
    corpus: Corpus,
    batches: Iterable<Locations>,
    request: { total: number; criteria: Criteria; known: Frequencies | undefined },
  ): Promise<Prepared[]>;
  /** Runs on any thread. */
  load(context: WorkerContext, records: Locations, prepared: Prepared): Generator<number, Candidates> | Candidates;
}

export interface Candidates {
  sets: FeatureSets;
  candidates: CandidateGenerator;
}

export interface SavedQuery {
  texts: Texts;
  /** Its embedding, for a measure that has them. */
  row?: Int16Array | undefined;
  /** Its position, if it is one of the records. */
  self?: number | undefined;
}

/** A record's embedding, or that it has none. */
export interface SavedRow {
  position: number;
  row: Int16Array | undefined;
}

/** The records of a saved index, as one transaction sees them. */
export interface SavedRecords {
  state: { changes: number; records: number };
  segments: Segments;
  /** It makes the terms of the fields from `firstField` on, one for each part. */
  analyser: Analyser;
  firstField: number;
  /** How many features a batch may have. */
  limit: number;
  textsAt(position: number): Texts;
  rowsAfter(change: number): Iterable<SavedRow>;
  rowAt(position: number): Int16Array | undefined;
}

export interface SavedSearch {
  nearest(saved: SavedRecords, query: SavedQuery, criteria: Criteria, k: number): Generator<void, NearestRecords>;
}

export interface HoldRequest {
  criteria: Criteria;
  /** Whether to score every pair that shares a feature. */
  brute: boolean;
  /** If given, a block keeps only so many of its best matches. */
  top: number | undefined;
}

/** The records of the other side. They go by their index in the order in which they were given. */
export interface Held {
  /** Plain data for each split of the input. */
  probe: unknown;
  /** Those that cannot be found inside a longer text. */
  short: number[];
  /** Of each one's code, under `sameCodeLanguage`. */
  languages: (string | null)[] | undefined;
}

/** Finds the matches during the scan, with only the other side in memory. */
export interface Lookup {
  hold: (pool: Pool, records: Locations, request: HoldRequest) => Promise<Held>;
  /** Takes the place of the usual scan, and leaves the matches in the blocks. */
  scan: ScanTask;
}

/** Where embeddings come from: a model, or a column. And the share of the score that goes by words. */
export interface Basis {
  model?: string;
  vectors?: string;
  wordWeight: number;
}

/** Makes the 16-bit rows of a saved index's records and queries. */
export interface SavedRows {
  /** Of the record that was scanned last. */
  inputOf(kernel: Kernel, selection: Selection): ModelInput;
  /** In order, on all threads, with progress. */
  ofAll(pool: Pool, inputs: Iterable<ModelInput>, total: number, model: Model): AsyncIterable<Int16Array>;
  ofOne(kernel: Kernel, input: ModelInput, model: Model, monitor: Monitor): Promise<Int16Array>;
  /** Of a list of so many numbers, or what is wrong with it. */
  ofVector(text: string): { row: Int16Array; length: number } | string;
}

export interface Embedding {
  basisOf(criteria: Criteria): Basis;
  /** Runs before any record is read. */
  open(criteria: Criteria, monitor: Monitor): Promise<Model | undefined>;
  /** Where the text is guessed, a title is taken along, and its words count so often. */
  titleRepeats: number;
  rows: SavedRows;
}

export interface Measure<Name extends string = string> {
  name: Name;
  /** Its name within a sentence, and what it compares in one word. */
  title: string;
  compares: string;
  /** Its default `--shingle`. */
  shingle: number;
  /** Its default `--threshold`, if the usual one does not suit it. */
  threshold?: number;
  /** Whether MinHash bands can find its candidates. */
  hasBands: boolean;
  /** The options that are for it alone, and what they do there. */
  options?: { names: readonly string[]; purpose: string };
  /** A measure whose options it takes too. */
  borrows?: Measure;
  /** The tasks that it posts to worker threads. */
  tasks?: readonly AnyTask<WorkerContext>[];

  /** Whether copies may be matched as one: they match each other, and any other record matches all or none of them. */
  collapses(criteria: Criteria, goal: Goal): boolean;
  strategy(threshold: number, goal: Goal): JoinStrategy;
  /** Its filter for an exact join, where one pays. The first pass then keeps the occurrences of features for it. */
  filter?(criteria: Criteria, parts: number): RecordFilter | undefined;
  /** The sets of all records that take part, and their memory. Undefined asks for the block nested-loop join. */
  load(
    corpus: Corpus<Locatable>,
    positions: Int32Array,
    request: LoadRequest,
  ): Promise<(Loaded & { cost: number }) | undefined>;
  /** The sets of a few records, which score as they would among all. */
  sample(corpus: Corpus, positions: Int32Array, criteria: Criteria): Promise<FeatureSets>;

  similarity: (sets: FeatureSets, criteria: Criteria) => Similarity;
  /** If a match needs a high cosine of the two sets, the kernel can index their prefixes. Else the join goes by keys. */
  matchBounds?: MatchBounds;
  /** A candidate generator for the `k` nearest. The queries will come `step` records apart. */
  candidates(
    kernel: Kernel,
    sets: FeatureSets,
    criteria: Criteria,
    k: number,
    step: number,
    among?: Among,
  ): CandidateGenerator;
  query: QueryScan;
  /** A measure that has this offers `--method approximate`. */
  approximation?: Approximation;

  /** A measure that has this needs `--against`, takes it for a test set, and is never joined. */
  lookup?: Lookup;
  /** A measure that has this compares whole texts by their embeddings. */
  embedding?: Embedding;
  /** Turns batches into vectors that can be joined on another machine, given the whole collection's frequencies. */
  vectors?: (frequencies: Frequencies, criteria: Criteria) => (batch: CountedBatch) => Float64Array;
  /** Its own search of a saved index's postings. Without one, the index makes the records' features again. */
  saved?: { bytesPerRecord: number; open(): SavedSearch };
}
