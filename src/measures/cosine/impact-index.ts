// An impact-ordered inverted index (Anh and Moffat, 2006): each term's heaviest postings, heaviest first.

import { BOTH_PARTS, FULL_IMPACT, POSTING_BYTES, USUAL_HUBNESS } from '../../kernel/codes.js';
import type { Vectors } from '../../kernel/dense-block.js';
import { sharedArray } from '../../structures/arrays.js';
import { recordCount, SINGLETON } from '../../structures/feature-sets.js';
import { accumulate } from '../../structures/sparse-rows.js';

export interface ImpactIndex {
  /** By term, where its postings start. */
  offsets: Int32Array;
  /**
   * `POSTING_BYTES` each: a record, its weight from 1 to `FULL_IMPACT`, and its hubness. That is the record's summed
   * cosine with all of its scope, against the usual sum. Long texts have more, and are near to many.
   */
  postings: Uint8Array;
  /** By term, the sum of its weights in all indexed records, whether or not their postings were kept. */
  totals: Float64Array;
  /** By scope, how many indexed records it has. */
  scopeSizes: Map<number | undefined, number>;
}

/** Of a common term, no query reads more. Those few terms have most of all postings. */
const MOST_POSTINGS = 8192;
const IMPACTS = FULL_IMPACT + 1;
const MOST_HUBNESS = 255;
/** How many records are passed between two yields. */
const STRIDE = 4096;

const impactOf = (weight: number): number => (weight * FULL_IMPACT + 0.5) | 0 || 1;

export const impactAt = (postings: Uint8Array, at: number): number => postings[at * POSTING_BYTES + 4];

export function hasBothParts({ offsets, parts }: Vectors, record: number): boolean {
  const set = record * parts;
  return parts > 1 && offsets[set] < offsets[set + 1] && offsets[set + 1] < offsets[set + 2];
}

/** Passes over the records, and gives `visit` each one's range of items. */
function* sweep(
  { offsets, parts }: Vectors,
  records: Int32Array,
  visit: (from: number, to: number, record: number) => void,
): Generator<void> {
  for (let i = 0; i < records.length; i++) {
    visit(offsets[records[i] * parts], offsets[(records[i] + 1) * parts], records[i]);
    if (i % STRIDE === 0) yield;
  }
}

function* hubnessOf(
  sets: Vectors,
  records: Int32Array,
  totals: Float64Array,
): Generator<void, { hubness: Float32Array } & Pick<ImpactIndex, 'scopeSizes'>> {
  const { items, weights, scopes } = sets;
  const hubness = new Float32Array(recordCount(sets));
  const byScope = new Map<number | undefined, { size: number; sum: number }>();
  yield* sweep(sets, records, (from, to, record) => {
    let sum = 0;
    for (let i = from; i < to; i++) sum += weights[i] * totals[items[i]];
    hubness[record] = sum;
    const scope = byScope.get(scopes?.[record]) ?? { size: 0, sum: 0 };
    byScope.set(scopes?.[record], { size: scope.size + 1, sum: scope.sum + sum });
  });
  for (const record of records) {
    const { size, sum } = byScope.get(scopes?.[record])!;
    hubness[record] = Math.min(Math.round((USUAL_HUBNESS * hubness[record] * size) / (sum || 1)), MOST_HUBNESS);
  }
  return { hubness, scopeSizes: new Map(Array.from(byScope, ([scope, { size }]) => [scope, size])) };
}

/** Turns a list's counts by impact into the places at which each impact starts, heaviest first. */
function placeImpacts(counts: Int32Array, start: number): void {
  for (let impact = IMPACTS - 1; impact >= 0; impact--) {
    const count = counts[impact];
    counts[impact] = start;
    start += count;
  }
}

/** An insertion sort, for the short lists. Moves the lighter postings before `at` up, and returns the free place. */
function makeRoom(postings: Uint8Array, start: number, at: number, impact: number): number {
  for (; at > start && impactAt(postings, at - 1) < impact; at--)
    for (let i = at * POSTING_BYTES; i < (at + 1) * POSTING_BYTES; i++) postings[i] = postings[i - POSTING_BYTES];
  return at;
}

/** A long list gets a counting sort, with a row of `IMPACTS` counters. */
const LONG = 128;

export function* buildImpactIndex(sets: Vectors, indexed: Int32Array): Generator<void, ImpactIndex> {
  const { items, weights, vocabulary } = sets;
  const frequencies = new Int32Array(vocabulary);
  const totals = sharedArray(Float64Array, vocabulary);
  yield* sweep(sets, indexed, (from, to) => {
    for (let i = from; i < to; i++) {
      frequencies[items[i]]++;
      totals[items[i]] += weights[i];
    }
  });
  frequencies[SINGLETON] = totals[SINGLETON] = 0;

  const offsets = sharedArray(Int32Array, vocabulary + 1);
  for (let term = 0; term < vocabulary; term++) offsets[term + 1] = Math.min(frequencies[term], MOST_POSTINGS);
  const size = accumulate(offsets)[vocabulary];
  /** By term: where its next posting goes, or for a long list where its counters start, as `~index`. */
  const next = offsets.slice();
  const long: number[] = [];
  for (let term = 0; term < vocabulary; term++)
    if (frequencies[term] > LONG) next[term] = ~(IMPACTS * (long.push(term) - 1));
  const counters = new Int32Array(IMPACTS * long.length);
  yield* sweep(sets, indexed, (from, to) => {
    for (let i = from; i < to; i++) if (next[items[i]] < 0) counters[~next[items[i]] + impactOf(weights[i])]++;
  });
  long.forEach((term, i) => placeImpacts(counters.subarray(IMPACTS * i, IMPACTS * (i + 1)), offsets[term]));

  const { hubness, scopeSizes } = yield* hubnessOf(sets, indexed, totals);
  const postings = sharedArray(Uint8Array, size * POSTING_BYTES);
  const view = new DataView(postings.buffer);
  yield* sweep(sets, indexed, (from, to, record) => {
    const marked = hasBothParts(sets, record) ? record | BOTH_PARTS : record;
    for (let i = from; i < to; i++) {
      const term = items[i];
      if (term === SINGLETON) continue;
      const impact = impactOf(weights[i]);
      const at =
        next[term] < 0 ? counters[~next[term] + impact]++ : makeRoom(postings, offsets[term], next[term]++, impact);
      if (at >= offsets[term + 1]) continue;
      view.setInt32(at * POSTING_BYTES, marked, true);
      view.setUint16(at * POSTING_BYTES + 4, impact | (hubness[record] << 8), true);
    }
  });
  return { offsets, postings, totals, scopeSizes };
}
