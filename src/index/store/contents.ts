// What is read from the tables of an index, whichever format they have.

import type { SavedRow } from '../../measures/measure.js';
import type { Entry } from '../../segments/block.js';
import type { Means } from '../../segments/indexer.js';
import type { Segments } from '../../segments/segments.js';
import type { State } from './facts.js';

export interface Contents {
  /** Turns to the state of a new transaction. */
  follow(state: State): void;
  positionOf(id: string): number | undefined;
  /** All records, or those that there are at these ascending positions, in order. */
  records(positions?: Iterable<number>): Iterable<Entry>;
  /** The positions that share a band with these keys, in order. */
  sharing(keys: Uint32Array): number[];
  segments(means: Means): Promise<Segments>;
  /** In order, the embeddings that were put after this change. */
  rowsAfter(change: number): Iterable<SavedRow>;
  rowAt(position: number): Int16Array | undefined;
}
