// The exact method by meaning. No filter rules a pair out unseen, as texts may match that share no word. So the kernel
// bounds every score, and those that may reach the floor are scored in full.

import type { Vectors } from '../../kernel/dense-block.js';
import { recordCount } from '../../structures/feature-sets.js';
import { groupByValue } from '../../structures/sparse-rows.js';
import { boundedCandidates } from '../cosine/bounds.js';
import type { Measure } from '../measure.js';
import { basisOf } from './options.js';

/** Scoring a pair in full takes about as long as bounding this many. */
const SCORE_COST = 30;

export const meaningCandidates: Measure['candidates'] = (kernel, sets, criteria, k, step, among) => {
  const count = recordCount(sets);
  const block = kernel.embeddingBlock(sets as Vectors, basisOf(criteria).wordWeight, among ?? (() => [0, count]));
  const bounded = boundedCandidates(block, sets, k, step);
  if (!sets.scopes) return bounded;

  const { offsets, items } = groupByValue(sets.scopes);
  const scopeOf = new Int32Array(count);
  for (let scope = 0; scope + 1 < offsets.length; scope++)
    for (const record of items.subarray(offsets[scope], offsets[scope + 1])) scopeOf[record] = scope;
  return (x, consider, floor) => {
    const members = items.subarray(offsets[scopeOf[x]], offsets[scopeOf[x] + 1]);
    if (SCORE_COST * members.length > count) bounded(x, consider, floor);
    else for (const y of members) consider(y);
  };
};
