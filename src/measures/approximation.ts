// What a measure has to offer for `--method approximate`: an index that proposes candidates at a fixed cost a query.

import type { Kernel } from '../kernel/kernel.js';
import type { Pool } from '../records/context.js';
import type { FeatureSets } from '../structures/feature-sets.js';
import type { Criteria, Similarity } from './similarity.js';

/** Takes the candidates of some records. Its methods know a query by its index among `queries`. */
export interface Collector {
  readonly queries: Int32Array;
  /** How many of the best it keeps for each query, or 0 if it wants all that reach the floor. */
  readonly k: number;
  /** No candidate that scores less is of use. It may rise. */
  floor(query: number): number;
  /** No record from this one on is of use. It may fall. */
  end(query: number): number;
  /**
   * Says whether the record was worth its scoring, or gives undefined if it needed none. A record may be offered twice
   * only if no other query came between.
   */
  offer(query: number, record: number): boolean | undefined;
}

export interface Approximation<Index = unknown> {
  /** From so many records on, it is the measure's default method. */
  defaultFrom?: number;
  /** Indexes ascending records, as plain data whose large arrays are shared. The seed alone decides what is random. */
  index(pool: Pool, sets: FeatureSets, records: Int32Array, criteria: Criteria): Promise<Index>;
  /** The measure's scores, by a way that suits many candidates which few bounds would rule out. */
  similarity(kernel: Kernel, sets: FeatureSets, criteria: Criteria): Similarity;
  /** Offers indexed records to the collector's queries, and yields now and then. Runs on any thread. */
  propose(kernel: Kernel, sets: FeatureSets, index: Index, criteria: Criteria, collector: Collector): Generator<void>;
}
