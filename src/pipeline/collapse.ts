// Stage 2, collapse: records with the same fingerprint are matched as one, and told apart again in the results.

import { Column } from '../kernel/codes.js';
import { measureOf } from '../measures/index.js';
import type { Criteria } from '../measures/similarity.js';
import { sortRows } from '../preference/order.js';
import type { Rule } from '../preference/rules.js';
import { FIND_BUCKETS } from '../records/block.js';
import type { Corpus } from '../records/collection.js';
import { sequence } from '../structures/arrays.js';
import type { Bitset } from '../structures/bitset.js';
import type { Goal } from '../structures/matches.js';
import type { SparseRows } from '../structures/sparse-rows.js';

/** For each record, the first or the preferred one with the same features, which is mostly itself. */
export type Originals = Int32Array;

export interface Distinct {
  originals: Originals;
  /** The originals, less those that are skipped, filtered out or not in the sample. */
  active: Bitset;
}

export interface Search {
  criteria: Criteria;
  method: 'lsh' | 'exact' | 'brute' | 'approximate';
  /** Whether one query may be ranked against a shortlist, if the measure offers one. */
  allowsShortlist?: boolean | undefined;
  /** From so many records on, `exact` gives way to `approximate`. */
  approximateFrom?: number | undefined;
  /** Which record of a group stays, if not the first. */
  preference?: readonly Rule[] | undefined;
}

/** Whether copies may be matched as one. Brute force never does so, as it is the check on the other methods. */
export function canCollapse({ criteria, method }: Search, goal: Goal = 'pairs'): boolean {
  if (method === 'brute' || criteria.requireCode || criteria.sameCodeLanguage) return false;
  return measureOf(criteria).collapses(criteria, goal);
}

/** Sets `originals` within each bucket. Copies also agree in every one of `checks`, and lie on one side of `boundary`. */
function markCopies(
  originals: Originals,
  { offsets, items }: SparseRows,
  checks: readonly Int32Array[],
  boundary: number,
): void {
  const agree = (i: number, j: number): boolean =>
    items[i] < boundary === items[j] < boundary && checks.every((check) => check[i] === check[j]);
  for (let bucket = 0; bucket + 1 < offsets.length; bucket++) {
    const distinct: number[] = [];
    for (let i = offsets[bucket]; i < offsets[bucket + 1]; i++) {
      let known = 0;
      while (known < distinct.length && !agree(distinct[known], i)) known++;
      originals[items[i]] = items[(distinct[known] ??= i)];
    }
  }
}

/** Copies are looked for on each side apart, and only if `isAllowed`. */
export async function collapse(
  { pool, collection }: Corpus,
  isAllowed: boolean,
  preference?: Search['preference'],
): Promise<Distinct> {
  const active = collection.compared();
  const originals = sequence(collection.count);
  if (!isAllowed) return { originals, active };
  const [buckets] = await pool.run(FIND_BUCKETS, {
    blocks: collection.hashes,
    columns: [Column.FingerprintLow],
    bits: active.bits,
  });
  if (preference) buckets.items = await sortRows(pool, collection, buckets, preference);
  const checks = [Column.FingerprintHigh, ...(pool.context.bands > 0 ? [Column.FirstBand] : [])].map((column) => {
    const hashes = collection.column(column);
    return buckets.items.map((position) => hashes[position]);
  });
  markCopies(originals, buckets, checks, collection.boundary ?? 0);
  for (const position of buckets.items) if (originals[position] !== position) active.remove(position);
  pool.budget.reclaim();
  return { originals, active };
}

/** By position, how many records each original stands for. */
export function countCopies(originals: Originals): Int32Array {
  const copies = new Int32Array(originals.length);
  for (let position = 0; position < originals.length; position++) copies[originals[position]]++;
  return copies;
}

/** The records that have the same features as another. */
export function withCopies(originals: Originals): number[] {
  const copies = countCopies(originals);
  const positions: number[] = [];
  originals.forEach((original, position) => copies[original] > 1 && positions.push(position));
  return positions;
}

export const NONE = -1;

/** For each record, the next one that has the same original, or NONE. The original comes first. */
export function chainCopies(originals: Originals): Int32Array {
  const following = new Int32Array(originals.length).fill(NONE);
  for (let position = originals.length - 1; position >= 0; position--) {
    const original = originals[position];
    if (original === position) continue;
    following[position] = following[original];
    following[original] = position;
  }
  return following;
}
