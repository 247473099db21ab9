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

/** Turns the keys of each slot, end to end, into columns of pairs. */
function columnsOf(keys: Uint32Array, statuses: readonly Status[], width: number): Uint32Array {
  const pairs = new Uint32Array(2 * keys.length).fill(NO_SLOT);
  statuses.forEach((status, slot) => {
    for (let column = 0; column < (status === Status.Compared ? width : FIRST_BAND); column++) {
      pairs[2 * (column * statuses.length + slot)] = slot;
      pairs[2 * (column * statuses.length + slot) + 1] = keys[slot * width + column];
    }
  });
  return pairs;
}

/** A run ends with the record that brings it to `limit` terms. */
function* runsOf(analysers: Analysers, entries: readonly Entry[], marks: Uint8Array, limit: number): Generator<Run> {
  const { shingles, titled, parts, bands, recipe } = analysers;
  // Most indexes weigh single words, which are the units of their shingles. One reading then gives both.
  const readsOnce = bands > 0 && parts === 1 && recipe.cosineShingle === 1 && !recipe.analysis.hashFeatures;
  const words = readsOnce ? shingles : analysers.words;
  const analyserOf = (field: number): Analyser => (field < parts ? words : titled);
  const width = FIRST_BAND + bands;
  const keys = new Uint32Array(width * entries.length);
  for (let next = 0; next < entries.length;) {
    const fields = Array.from({ length: analysers.fields }, () => new FieldSets());
    const [ofWords, ofTitled] = [fields.slice(0, parts), fields.slice(parts)];
    fields.forEach((_, field) => analyserOf(field).kernel.sets.open(0, { withCounts: true }));
    const [positions, scopes, sketched, statuses]: number[][] = [[], [], [], []];
    for (let wordsEnd = 0, titledEnd = 0; next < entries.length && wordsEnd + titledEnd < limit; next++) {
      const { position, id, texts } = entries[next];
      const slot = marks[next] & Mark.Gone ? -1 : positions.push(position) - 1;
      let status = words.read(texts);
      if (slot >= 0) {
        keys[slot * width + ID_COLUMN] = idKeyOf(id);
        sketched.push(readsOnce || bands === 0 ? status : shingles.read(texts));
        if (bands > 0 && sketched[slot] === Status.Compared)
          keys.set(shingles.kernel.features.bandKeys().keys, slot * width + FIRST_BAND);
        if (recipe.within) scopes.push(words.scope()!);
      }
      if (readsOnce) words.kernel.features.takeUnits();
      wordsEnd = addSets(words, ofWords, wordsEnd, slot);
      if (ofTitled.length > 0) {
        const own = analysers.readTitled(texts, (marks[next] & Mark.HasVector) > 0);
        if (own === Status.Compared) titledEnd = addSets(titled, ofTitled, titledEnd, slot);
        if (recipe.embedded!.needsVector || status !== Status.Compared) status = own;
      }
      if (slot >= 0) statuses.push(status);
    }
    yield {
      positions: Int32Array.from(positions),
      scopes: Float64Array.from(scopes),
      statuses: Uint8Array.from(statuses),
      keys: columnsOf(keys.subarray(0, width * positions.length), sketched, width),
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
