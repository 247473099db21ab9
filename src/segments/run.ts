// Analyses a batch of changes on any thread. That gives runs, which are small segments in memory, and packed blocks.

import { Status } from '../kernel/codes.js';
import type { TermLists } from '../kernel/postings.js';
import type { WorkerContext } from '../records/context.js';
import { defineTask } from '../runtime/task.js';
import { Growing } from '../structures/arrays.js';
import type { Analyser } from './analyser.js';
import { Analysers, type Recipe } from './analysers.js';
import { Block, packBlocks, type Entry, type PackedBlock } from './block.js';
import { checksumOf } from './damage.js';
import { FIRST_BAND, ID_COLUMN, NO_SLOT } from './key-table.js';

/** What a batch says of each entry, as bits. */
export const enum Mark {
  /** Its terms are subtracted, and it gets no slot. */
  Gone = 1,
  HasVector = 2,
  /** It comes after all stored records, and goes into a block. */
  Appended = 4,
}

export interface Run {
  /** By slot. */
  positions: Int32Array;
  scopes: Float64Array;
  statuses: Uint8Array;
  /** Column after column, a pair of slot and key for each slot. */
  keys: Uint32Array;
  fields: TermLists[];
  /** What it adds to the number of records that have each field. */
  counts: number[];
}

export interface Analysed {
  runs: Run[];
  blocks: PackedBlock[];
}

export const idKeyOf = (id: string): number => checksumOf(Buffer.from(id));

/** The sets of one field, as `Postings.invert` takes them. */
class FieldSets {
  readonly sets = new Growing(Int32Array);
  count = 0;
}

/** Adds the features that an analyser made last to its fields, and returns where its sets end. */
function addSets({ kernel }: Analyser, fields: FieldSets[], start: number, slot: number): number {
  fields.forEach((field, part) => {
    const end = kernel.sets.addPart(part);
    for (const word of [start, end, slot]) field.sets.push(word);
    if (end > start) field.count += slot < 0 ? -1 : 1;
    start = end;
  });
  return start;
}

function keysOf({ shingles, bands }: Analysers, entries: readonly Entry[]): Uint32Array {
  const keys = new Uint32Array(2 * (FIRST_BAND + bands) * entries.length).fill(NO_SLOT);
  entries.forEach(({ id, texts }, slot) => {
    const put = (column: number, key: number): void => {
      keys[2 * (column * entries.length + slot)] = slot;
      keys[2 * (column * entries.length + slot) + 1] = key;
    };
    put(ID_COLUMN, idKeyOf(id));
    if (bands === 0 || shingles.read(texts) !== Status.Compared) return;
    const own = shingles.kernel.features.bandKeys().keys;
    for (let band = 0; band < bands; band++) put(FIRST_BAND + band, own[band]);
  });
  return keys;
}

/** A run ends with the record that brings it to `limit` terms. */
function* runsOf(analysers: Analysers, entries: readonly Entry[], marks: Uint8Array, limit: number): Generator<Run> {
  const { words, titled, parts, recipe } = analysers;
  for (let next = 0; next < entries.length;) {
    const fields = Array.from({ length: analysers.fields }, () => new FieldSets());
    const [ofWords, ofTitled] = [fields.slice(0, parts), fields.slice(parts)];
    const analyserOf = (field: number): Analyser => (field < parts ? words : titled);
    fields.forEach((_, field) => analyserOf(field).kernel.sets.open(0, { withCounts: true }));
    const [added, scopes, statuses]: [Entry[], number[], Status[]] = [[], [], []];
    for (let wordsEnd = 0, titledEnd = 0; next < entries.length && wordsEnd + titledEnd < limit; next++) {
      const { texts } = entries[next];
      const slot = marks[next] & Mark.Gone ? -1 : added.push(entries[next]) - 1;
      let status = words.read(texts);
      wordsEnd = addSets(words, ofWords, wordsEnd, slot);
      if (ofTitled.length > 0) {
        const own = analysers.readTitled(texts, (marks[next] & Mark.HasVector) > 0);
        if (own === Status.Compared) titledEnd = addSets(titled, ofTitled, titledEnd, slot);
        if (recipe.embedded!.needsVector || status !== Status.Compared) status = own;
      }
      if (slot < 0) continue;
      statuses.push(status);
      if (recipe.within) scopes.push(words.scope()!);
    }
    yield {
      positions: Int32Array.from(added, ({ position }) => position),
      scopes: Float64Array.from(scopes),
      statuses: Uint8Array.from(statuses),
      keys: keysOf(analysers, added),
      fields: fields.map(({ sets }, field) => analyserOf(field).kernel.postings().invert(sets.view())),
      counts: fields.map(({ count }) => count),
    };
  }
}

export function analyse(analysers: Analysers, entries: readonly Entry[], marks: Uint8Array, limit: number): Analysed {
  return {
    runs: [...runsOf(analysers, entries, marks, limit)],
    blocks: packBlocks(entries.filter((_, i) => marks[i] & Mark.Appended)),
  };
}

/** A context serves one index. */
const ownAnalysers = new WeakMap<WorkerContext, Analysers>();

export const ANALYSE = defineTask(
  'analyse for an index',
  async (context: WorkerContext, batch: { recipe: Recipe; bytes: Uint8Array; marks: Uint8Array; limit: number }) => {
    const { recipe, bytes, marks, limit } = batch;
    const analysers = ownAnalysers.get(context) ?? (await Analysers.create(recipe));
    ownAnalysers.set(context, analysers);
    analysers.follow(recipe);
    return analyse(analysers, new Block(marks.length, bytes).entries(), marks, limit);
  },
);
