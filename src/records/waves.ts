// Cuts work that reads records at random into waves, so that each wave's records can be held at once.

import { BATCH_SIZE, type Matches } from '../structures/matches.js';
import type { SparseRows } from '../structures/sparse-rows.js';
import type { Corpus } from './collection.js';
import { hold, roomToHold } from './hold.js';

/** A wave of matches waits in memory. */
const MOST_MATCHES = 256 * BATCH_SIZE;

/**
 * Yields some rows at a time, while their records are held. `positionOf` tells an item's record. Those of `also` are
 * held too if there is room for all. A row that is too large alone is read from the packed bytes, if it is in order.
 */
export async function* rowsInWaves(
  corpus: Corpus,
  rows: SparseRows,
  positionOf: (item: number) => number,
  also: () => number[],
): AsyncGenerator<SparseRows, void, void> {
  const room = roomToHold(corpus);
  if (room === Infinity) return yield rows;
  const { offsets, items } = rows;
  const sizeOf = (positions: Iterable<number>): number => {
    let size = 0;
    for (const position of positions) size += corpus.collection.length(position);
    return size;
  };
  const positions = items.map(positionOf);
  const others = also();
  if (sizeOf(positions) + sizeOf(others) <= room) {
    await hold(corpus, () => [...positions, ...others]);
    return yield rows;
  }
  for (let first = 0, end = 0; end + 1 < offsets.length; first = end) {
    let size = 0;
    for (; end + 1 < offsets.length; end++) {
      const more = sizeOf(positions.subarray(offsets[end], offsets[end + 1]));
      if (end > first && size + more > room) break;
      size += more;
    }
    const [from, to] = [offsets[first], offsets[end]];
    const own = positions.subarray(from, to);
    if (size <= room || own.some((position, i) => position < own[i - 1])) await hold(corpus, () => own);
    yield { offsets: offsets.slice(first, end + 1).map((offset) => offset - from), items: items.subarray(from, to) };
  }
}

/** Yields some batches at a time, while their records are held. */
export async function* matchesInWaves(corpus: Corpus, batches: Iterable<Matches>): AsyncGenerator<Matches[]> {
  const room = roomToHold(corpus);
  let [wave, wanted, size, count] = [[] as Matches[], new Set<number>(), 0, 0];
  const sizeOf = (position: number): number =>
    position < 0 || wanted.has(position) ? 0 : corpus.collection.length(position);
  for (const { a, b, scores } of batches) {
    for (let first = 0, end = 0; end < a.length; first = end) {
      for (; end < a.length && count < MOST_MATCHES; end++, count++) {
        size += sizeOf(a[end]) + (b[end] === a[end] ? 0 : sizeOf(b[end]));
        if (size > room && count > 0) break;
        wanted.add(a[end]).add(b[end]);
      }
      wave.push({ a: a.slice(first, end), b: b.slice(first, end), scores: scores.slice(first, end) });
      if (end === a.length) break;
      await hold(corpus, () => [...wanted]);
      yield wave;
      [wave, wanted, size, count] = [[], new Set(), 0, 0];
    }
  }
  await hold(corpus, () => [...wanted]);
  yield wave;
}
