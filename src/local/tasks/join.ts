// The second pass: reads a batch of candidates again, and scores them.

import { Jaccard, type FeatureSets } from '../../match/jaccard.js';
import { join, type Goal } from '../../match/join.js';
import { candidateKeys, commonKey, type BandKeys } from '../../match/keys.js';
import type { Matches } from '../../match/matches.js';
import type { Locations } from '../collection.js';
import type { Workbench } from '../workbench.js';

export interface Batch {
  records: Locations;
  goal: Goal;
  threshold: number;
  brute: boolean;
}

export interface JoinedBatch {
  matches: Matches;
  scored: number;
}

/** The sets lie in the kernel's memory, and hold until it is used again. */
function* loadSets(
  { kernel, reader, bands }: Workbench,
  records: Locations,
): Generator<number, [FeatureSets, BandKeys?]> {
  const { call } = kernel;
  const count = records.positions.length;
  const offsets = new Int32Array(count + 1);
  const keys = new Uint32Array(count * bands);
  call.clearVocabulary();
  let record = 0;
  for (const { source, end } of records.runs) {
    reader.open(source, source.selection);
    for (; record < end; record++) {
      reader.revisit(records.offsets[record], records.lengths[record]);
      call.makeFeatures();
      offsets[record + 1] = call.addSet();
      if (bands > 0) keys.set(kernel.words(call.makeBandKeys(), bands), record * bands);
      if (record % 256 === 0) yield 0;
    }
  }
  const members = kernel.words(call.setMembers(), offsets[count]);
  const items = new Int32Array(members.buffer, members.byteOffset, members.length);
  return [{ offsets, items, vocabulary: call.vocabularySize() }, bands > 0 ? { keys, bands } : undefined];
}

export function* joinBatch(
  bench: Workbench,
  { records, goal, threshold, brute }: Batch,
): Generator<number, JoinedBatch> {
  const { positions } = records;
  const [sets, bandKeys] = yield* loadSets(bench, records);
  const measure = new Jaccard(sets, threshold);
  const keys = brute ? commonKey(positions.length) : candidateKeys(sets, threshold, bandKeys);
  const { a, b, scores } = yield* join(goal, measure, keys, bandKeys);
  return { matches: { a: a.map((i) => positions[i]), b: b.map((i) => positions[i]), scores }, scored: measure.scored };
}
