// The second pass begins here: reads a batch of records again, and numbers their features.

import { SHARD_BITS } from '../kernel/codes.js';
import { bucketsOf } from '../kernel/bucket-sort.js';
import type { Tally } from '../measures/cosine/frequencies.js';
import type { Banded, BandKeys } from '../join/keys.js';
import type { Lists } from '../structures/sparse-rows.js';
import type { Matches } from '../structures/matches.js';
import { Scorer, type Criteria } from '../measures/scorer.js';
import type { FeatureSets } from './feature-sets.js';
import { passagesOf } from '../text/inspect.js';
import { visitOne, windowReader, type Locations } from './locations.js';
import type { Workbench } from './context.js';

/** Records, ready to be scored. */
export interface Loaded {
  sets: FeatureSets;
  bandKeys?: BandKeys | undefined;
}

/** How many records are loaded between two breaths. */
const STRIDE = 512;

interface LoadOptions {
  withCounts?: boolean;
  /** Labels the records, where each is to be compared only within its run of equal labels. */
  runs?: Int32Array;
  maxTerms?: number;
  mayOverflow?: boolean;
}

export function* loadSets(
  { kernel, reader, parts, bands }: Workbench,
  records: Locations,
  { withCounts = false, runs, maxTerms, mayOverflow = false }: LoadOptions = {},
): Generator<number, Loaded> {
  const { call } = kernel;
  const count = records.positions.length;
  const readFrom = windowReader(reader, records);
  const addFrom = (record: number, least: number): number => {
    while (record < least) {
      for (const end = readFrom(record); record < end; record++) {
        if (runs && record > 0 && runs[record] !== runs[record - 1]) call.forgetFeatures();
        if (!call.addRecord(record, records.offsets[record] - reader.base)) throw reader.changed();
      }
    }
    return record;
  };
  call.openSets(count, withCounts);
  if (maxTerms) call.limitVocabulary(maxTerms, mayOverflow);
  for (let done = 0; (done = addFrom(done, Math.min(done + STRIDE, count))) < count;) yield 0;

  const offsets = kernel.copyOf(call.loadedSets(), count * parts + 1);
  const both = new Uint32Array(kernel.copyOf(call.loadedSets() + offsets.byteLength, 2 * count * bands).buffer);
  const items = kernel.copyOf(call.setMembers(), offsets[count * parts]);
  const bandKeys =
    bands > 0 ? { keys: both.subarray(0, count * bands), checks: both.subarray(count * bands), bands } : undefined;
  return { sets: { offsets, items, parts, vocabulary: call.vocabularySize() }, bandKeys };
}

export function withBuckets({ kernel }: Workbench, bandKeys: BandKeys | undefined): Banded | undefined {
  return bandKeys && { ...bandKeys, buckets: () => bucketsOf(kernel, bandKeys.keys) };
}

export interface Load {
  records: Locations;
  /** For how many records each one counts in the frequencies. 1 by default. */
  multiples?: Int32Array;
  withCounts: boolean;
}

export interface LoadedBatch extends Lists, Tally {
  /** How often each item occurs in its set. */
  counts: Int32Array;
  bandKeys: BandKeys | undefined;
}

export function* loadBatch(bench: Workbench, { records, multiples, withCounts }: Load): Generator<number, LoadedBatch> {
  const { sets, bandKeys } = yield* loadSets(bench, records, { withCounts });
  const { offsets, parts, vocabulary } = sets;
  const { call } = bench.kernel;
  const copy = (address: number, count: number): Int32Array => bench.kernel.copyOf(address, count);
  const shards = copy(call.sortVocabulary(), 2 ** SHARD_BITS + 1);
  const partCounts = Array<number>(parts).fill(0);
  for (let set = 0; set + 1 < offsets.length; set++) {
    const multiple = multiples ? multiples[(set / parts) | 0] : 1;
    if (offsets[set + 1] > offsets[set]) partCounts[set % parts] += multiple;
    call.renumberSet(offsets[set], offsets[set + 1], multiple);
  }
  const total = offsets[offsets.length - 1];
  return {
    offsets,
    items: copy(call.setMembers(), total),
    counts: copy(call.setCounts(), withCounts ? total : 0),
    bandKeys,
    terms: copy(call.sortedTerms(), 2 * vocabulary),
    frequencies: copy(call.termFrequencies(), vocabulary),
    shards,
    partCounts,
  };
}

export function scorerFor(bench: Workbench, records: Locations, sets: FeatureSets, criteria: Criteria): Scorer {
  if (!criteria.sameCodeLanguage) return new Scorer(sets, criteria);
  const languages = new Map<number, string | null>();
  return new Scorer(sets, criteria, (record) => {
    if (!languages.has(record)) {
      visitOne(bench.reader, records, record);
      languages.set(record, bench.detectLanguage?.(passagesOf(bench.kernel)) ?? null);
    }
    return languages.get(record) ?? null;
  });
}

export interface Scored {
  /** By position. */
  matches: Matches;
  scored: number;
}

export function byPosition({ a, b, scores }: Matches, { positions }: Locations): Matches {
  return { a: a.map((i) => positions[i]), b: b.map((i) => positions[i]), scores };
}
