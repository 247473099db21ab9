// Finds nearest neighbours: of every record among all, or of one query in a batch.

import { readBytes, type Bytes } from '../runtime/bytes.js';
import { cosineProposer } from '../measures/cosine/bounds.js';
import { lazyVectors } from '../measures/cosine/query.js';
import type { Weighting } from '../measures/cosine/similarity.js';
import type { Stripe } from './join.js';
import { sequence } from '../structures/sparse-rows.js';
import { bruteProposer, bucketProposer, nearest, overlapProposer, type Proposer } from './neighbours.js';
import { baseOf, partScores, type Criteria } from '../measures/scorer.js';
import type { FeatureSets } from '../records/feature-sets.js';
import type { Locations } from '../records/locations.js';
import type { Workbench } from '../records/context.js';
import { byPosition, loadSets, scorerFor, withBuckets, type Loaded, type Scored } from '../records/load.js';

interface Ranking {
  records: Locations;
  criteria: Criteria;
  k: number;
}

export interface AllNearest extends Ranking {
  loaded: Loaded;
  brute: boolean;
  /** The records that are queries. */
  stripe: Stripe;
}

function proposerFor(
  bench: Workbench,
  { loaded: { sets, bandKeys }, brute, criteria, k, stripe }: AllNearest,
): Proposer {
  if (brute) return bruteProposer(sets);
  if (bandKeys) return bucketProposer(withBuckets(bench, bandKeys)!);
  return sets.weights
    ? cosineProposer(bench.kernel, sets, sets.weights, k, stripe.of)
    : overlapProposer(sets, baseOf(criteria));
}

export function* nearestOfAll(bench: Workbench, task: AllNearest): Generator<number, Scored> {
  const { records, loaded, criteria, k, stripe } = task;
  const queries = sequence(records.positions.length).filter((record) => record % stripe.of === stripe.index);
  const scorer = scorerFor(bench, records, loaded.sets, criteria);
  const found = yield* nearest(queries, k, scorer, proposerFor(bench, task));
  return { matches: byPosition(found, records), scored: scorer.scored };
}

/** A batch as it was put aside while the frequencies were counted: four arrays of 32-bit words, end to end. */
export interface StoredBatch {
  bytes: Bytes;
  offset: number;
  /** Of its offsets, items, counts, and the shared numbers of its features. */
  lengths: number[];
  idfs: Float64Array[];
  weighting: Weighting;
}

/** The query is the first of the records. */
export interface NearestInBatch extends Ranking {
  stored?: StoredBatch;
}

function restore({ bytes, offset, lengths, idfs, weighting }: StoredBatch): { sets: FeatureSets; propose: Proposer } {
  const { buffer, byteOffset } = readBytes(bytes, offset, 4 * lengths.reduce((sum, length) => sum + length));
  let at = byteOffset;
  const [offsets, items, counts, numbers] = lengths.map(
    (length) => new Int32Array(buffer, (at += 4 * length) - 4 * length, length),
  );
  return lazyVectors({ offsets, items }, counts, numbers, idfs, weighting);
}

function* loadWhole(bench: Workbench, records: Locations): Generator<number, { sets: FeatureSets; propose: Proposer }> {
  const { sets } = yield* loadSets(bench, records);
  return { sets, propose: bruteProposer(sets) };
}

export function* nearestInBatch(
  bench: Workbench,
  { records, criteria, k, stored }: NearestInBatch,
): Generator<number, Scored> {
  const { sets, propose } = stored ? restore(stored) : yield* loadWhole(bench, records);
  const scorer = scorerFor(bench, records, sets, criteria);
  const found = yield* nearest([0], k, scorer, propose);
  const result = { matches: byPosition(found, records), scored: scorer.scored };
  if (sets.parts > 1) result.matches.parts = partScores(scorer, found);
  return result;
}
