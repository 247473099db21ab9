// The scopes of `--within`: the sets of records that agree in some columns.

import { concatenateArrays } from './arrays.js';
import { SINGLETON, type FeatureSets } from './feature-sets.js';
import { groupByValue } from './sparse-rows.js';

type Scoped = Pick<FeatureSets, 'scopes'>;

export function shareScope({ scopes }: Scoped, x: number, y: number): boolean {
  return !scopes || scopes[x] === scopes[y];
}

export function concatenateScopes(batches: readonly Scoped[]): FeatureSets['scopes'] {
  const pieces = batches.flatMap(({ scopes }) => scopes ?? []);
  return pieces.length > 0 ? concatenateArrays(Float64Array, pieces) : undefined;
}

/**
 * Renumbers the features in place, so that two scopes have none in common. No join then proposes a pair across scopes,
 * however often one text is copied under other values. Weights must be known by now, as frequencies are lost.
 */
export function separateScopes(sets: FeatureSets): void {
  const { offsets, items, parts, scopes } = sets;
  if (!scopes) return;
  const members = groupByValue(scopes);
  /** For each feature: the last scope that had it, and where it first stood there, as `~index`, or else its number. */
  const seen = new Int32Array(2 * sets.vocabulary).fill(-1);
  let vocabulary = SINGLETON + 1;
  for (let scope = 0; scope + 1 < members.offsets.length; scope++) {
    for (const record of members.items.subarray(members.offsets[scope], members.offsets[scope + 1])) {
      for (let i = offsets[record * parts], end = offsets[(record + 1) * parts]; i < end; i++) {
        if (items[i] === SINGLETON) continue;
        const at = 2 * items[i];
        if (seen[at] === scope) {
          if (seen[at + 1] < 0) seen[at + 1] = items[~seen[at + 1]] = vocabulary++;
          items[i] = seen[at + 1];
        } else {
          seen[at] = scope;
          seen[at + 1] = ~i;
          items[i] = SINGLETON;
        }
      }
    }
  }
  sets.vocabulary = vocabulary;
}
