// What a thread does with a batch of records, or with a partition of keys.

import { PassageWord, TALLY_SIZE, Trimmed } from '../kernel/codes.js';
import { recordsOf, type RepeatRule, type Routed } from '../kernel/passages.js';
import type { WorkerContext } from '../records/context.js';
import { visit, type Locations } from '../records/locations.js';
import { defineTask } from '../runtime/task.js';
import { firstAtLeast, Growing } from '../structures/arrays.js';

export interface Batch {
  rule: RepeatRule;
  records: Locations;
  /** The tallies of the pass before whose keys repeat. */
  merged: Uint8Array;
}

interface Tallied {
  tallies: Routed;
  /** The records that have a key of an earlier one in the batch. No tally names them. */
  sharers: Int32Array;
  tokens: number;
}

export const TALLY = defineTask(
  'tally',
  ({ kernel, reader }: WorkerContext, batch: Batch & { keys: 'minimizers' | 'runs'; partitions: number }): Tallied => {
    const finder = kernel.passageFinder(batch.rule);
    const sharers = new Growing(Int32Array);
    let tokens = 0;
    finder.open(batch.merged);
    for (const index of visit(reader, batch.records)) {
      const position = batch.records.positions[index];
      if (finder.tally(batch.keys, position)) sharers.push(position);
      tokens += finder.tokens;
    }
    return { tallies: finder.close(batch.partitions), sharers: sharers.toArray(), tokens };
  },
);

interface Partition {
  rule: RepeatRule;
  tallies: Uint8Array;
  /** The first position of each batch, and the end of the last. */
  starts: Int32Array;
}

/** Returns the tallies whose keys repeat, by the batch that they came from. */
export const MERGE = defineTask('merge', ({ kernel }: WorkerContext, { rule, tallies, starts }: Partition): Routed => {
  const bytes = kernel.passageFinder(rule).merge(tallies);
  const records = recordsOf(bytes);
  return { bytes, bounds: starts.map((start) => TALLY_SIZE * firstAtLeast(records, start)) };
});

/** The records of a batch that have a passage, without their passages. */
export interface TrimmedRecords {
  positions: Int32Array;
  /** A `Trimmed` for each. */
  outcomes: Int32Array;
  /** As the kernel scans them. One that is emptied has no bytes. */
  written: Routed;
}

export interface Located {
  /** The `PassageWord`s of each passage, in order. */
  passages: Int32Array;
  trimmed: TrimmedRecords;
}

function locate(
  { kernel, reader }: WorkerContext,
  { rule, records, merged, trims }: Batch & { trims: boolean },
): Located {
  const finder = kernel.passageFinder(rule);
  const [passages, positions, outcomes, bounds] = Array.from({ length: 4 }, () => new Growing(Int32Array));
  let bytes = new Uint8Array(trims ? records.lengths.reduce((sum, length) => sum + length, 0) : 0);
  let size = 0;
  bounds.push(0);
  finder.open(merged);
  finder.tracing(() => {
    for (const index of visit(reader, records)) {
      const words = finder.find(records.positions[index], trims);
      for (let i = 0; i < words.length; i++) passages.push(words[i]);
      if (!trims || words.length === 0) continue;
      positions.push(words[PassageWord.Record]);
      const outcome = finder.trim();
      outcomes.push(outcome);
      if (outcome !== Trimmed.Emptied) {
        const { trimmed } = finder;
        // Quotes can make a cell longer than it was.
        if (size + trimmed.length > bytes.length) bytes = Buffer.concat([bytes], 2 * (size + trimmed.length));
        bytes.set(trimmed, size);
        size += trimmed.length;
      }
      bounds.push(size);
    }
  });
  const written = { bytes: new Uint8Array(bytes.subarray(0, size)), bounds: bounds.toArray() };
  return {
    passages: passages.toArray(),
    trimmed: { positions: positions.toArray(), outcomes: outcomes.toArray(), written },
  };
}

export const LOCATE = defineTask('locate', locate);
