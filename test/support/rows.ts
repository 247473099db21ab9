// The product's results in the form that the reference gives them.

import { dedup, groups, pairs, type GroupsOptions, type Input, type PairsOptions } from '../../src/index.js';
import type { Text } from '../reference/features.js';
import type { Row } from '../reference/matching.js';

/** Records whose ids are their positions. */
export function recordsOf(texts: readonly Text[]): { id: number; text: Text }[] {
  return texts.map((text, id) => ({ id, text }));
}

export async function foundPairs(input: Input, options: PairsOptions): Promise<Row[]> {
  const found = await pairs(input, options).toArray();
  return found.map(({ idA, idB, similarity }) => [Number(idA), Number(idB), similarity]);
}

export async function foundGroups(input: Input, options: GroupsOptions): Promise<Row[]> {
  const found = await groups(input, options).toArray();
  return found.map(({ group, id, similarity }) => [Number(group), Number(id), similarity]);
}

export async function foundRemovals(input: Input, options: PairsOptions): Promise<Row[]> {
  const { removed } = await dedup(input, options);
  return removed.map(({ keptId, id, similarity }) => [Number(keptId), Number(id), Number(similarity)]);
}
