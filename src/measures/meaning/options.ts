// The options of `--measure meaning`, with their defaults. docs/quality.md says how those were chosen.

import { UsageError } from '../../errors.js';
import { DEFAULT_MODEL } from '../../models/index.js';
import type { Basis } from '../measure.js';
import type { Criteria } from '../similarity.js';

const WORD_WEIGHT = 0.5;
/** A title that was taken along makes this share of a record's embedding. */
export const TITLE_SHARE = 0.5;
/** And each of its words counts this often. */
export const TITLE_REPEATS = 3;

export function basisOf({ options }: Criteria): Basis {
  const { model, vectors, wordWeight } = (options ?? {}) as Partial<Basis>;
  if (vectors === undefined) return { model: model ?? DEFAULT_MODEL, wordWeight: wordWeight ?? WORD_WEIGHT };
  if (model !== undefined)
    throw new UsageError('--vectors takes ready embeddings, and --model makes them.\nPass one of the two.');
  return { vectors, wordWeight: wordWeight ?? 0 };
}
