// The start of a search that holds all its records at once.

import type { Loaded } from '../kernel/sets.js';
import { measureOf } from '../measures/index.js';
import type { LoadRequest } from '../measures/measure.js';
import type { Corpus, Locatable } from '../records/collection.js';
import { separateScopes } from '../structures/scopes.js';

/** Scoring this many records is worth starting a thread. */
export const RECORDS_PER_THREAD = 1500;

/** `cost` is the memory of the sets. */
export async function loadAll(
  corpus: Corpus<Locatable>,
  positions: Int32Array,
  request: LoadRequest,
): Promise<Loaded & { cost: number }> {
  corpus.pool.grow(positions.length / RECORDS_PER_THREAD);
  const loaded = (await measureOf(request.criteria).load(corpus, positions, request))!;
  separateScopes(loaded.sets);
  return loaded;
}
