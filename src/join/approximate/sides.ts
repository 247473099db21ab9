import { sequence } from '../../structures/arrays.js';

/** The records that look for matches, and those that they look among. Without a boundary, each looks at the earlier. */
export function sidesOf(
  count: number,
  boundary: number | undefined,
): { queries: Int32Array; others: Int32Array; earlierOnly: boolean } {
  const all = sequence(count);
  return { queries: all.subarray(0, boundary), others: all.subarray(boundary), earlierOnly: boundary === undefined };
}
