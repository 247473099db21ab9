// A block nested-loop join, for records that are too many for one batch: two pieces at a time. The time grows
// with the square of the number of pieces; for `direct`, only with those that the kept records fill.

import { bySide } from '../records/collection.js';
import { concatenateArrays, firstAtLeast } from '../structures/arrays.js';
import { UnionFind } from '../structures/union-find.js';
import { pairBatches, SCORE_PAIRS, type VerifyBatch } from './tasks.js';
import type { MatchSink, Verifier } from './verifier.js';

/** Cuts positions into pieces, any two of which fit into a batch even if all their features are distinct. */
function piecesOf(verifier: Verifier, positions: Int32Array): Int32Array[] {
  const { perBatch, maxTerms } = verifier.pool.budget;
  const pieces: Int32Array[] = [];
  for (let start = 0, end = 0; start < positions.length; start = end) {
    for (let features = 0; end < positions.length; end++) {
      features += verifier.collection.featureCount(positions[end]);
      const cost = verifier.costOf({ records: end - start + 1, features });
      if (end > start && (features > maxTerms / 2 || cost > perBatch / 2)) break;
    }
    pieces.push(positions.slice(start, end));
  }
  return pieces;
}

function* pairings(verifier: Verifier, pieces: Int32Array[], others: Int32Array[] | undefined): Generator<VerifyBatch> {
  for (const [i, piece] of pieces.entries()) {
    if (!others) yield verifier.within(piece);
    for (const other of others ?? pieces.slice(i + 1)) yield verifier.across(piece, other);
  }
}

/** Joins each piece with the records kept so far, in order, and then what is left of it with itself. */
async function joinDirect(
  verifier: Verifier,
  pieces: Int32Array[],
  others: Int32Array[] | undefined,
  sink: MatchSink,
  report: (done: number) => void,
): Promise<void> {
  let kept = new Int32Array(0);
  let done = 0;
  for (const piece of pieces) {
    let left = piece;
    const thin = async (task: VerifyBatch): Promise<void> => {
      const removed = new Set<number>();
      await verifier.run([task], (leaderEdges) => {
        for (const member of leaderEdges.b) removed.add(member);
        sink(leaderEdges);
      });
      left = left.filter((position) => !removed.has(position));
    };
    for (const leaders of others ?? piecesOf(verifier, kept))
      if (left.length > 0) await thin(verifier.across(left, leaders));
    if (!others) {
      await thin(verifier.within(left));
      kept = concatenateArrays(Int32Array, [kept, left]);
    }
    report((done += piece.length));
  }
}

/** Each member's score to the first record of its component, which is known only once all pieces have met. */
async function scoreMembers(
  verifier: Verifier,
  positions: Int32Array,
  components: UnionFind,
  sink: MatchSink,
): Promise<void> {
  const { pool, collection, criteria } = verifier;
  const leaderOf = (position: number): number => positions[components.find(firstAtLeast(positions, position))];
  const members = positions.filter((position) => leaderOf(position) !== position);
  const tasks = pairBatches(collection, { a: members.map(leaderOf), b: members }, criteria);
  for await (const [leaderEdges] of pool.map(SCORE_PAIRS, tasks)) sink(leaderEdges);
}

export async function nestedLoopJoin(
  verifier: Verifier,
  positions: Int32Array,
  sink: MatchSink,
  report: (done: number) => void,
): Promise<void> {
  const sides = bySide(verifier.collection, positions).map((side) => piecesOf(verifier, side));
  const [pieces, others] = [sides[0], sides.at(1)];
  if (verifier.plan.goal === 'direct') return joinDirect(verifier, pieces, others, sink, report);

  const total = others ? pieces.length * others.length : (pieces.length * (pieces.length + 1)) / 2;
  let done = 0;
  const count = (_: number, whole?: boolean): void => report(((done += +!!whole) / total) * positions.length);
  if (verifier.plan.goal === 'pairs') return void (await verifier.run(pairings(verifier, pieces, others), sink, count));

  const components = new UnionFind(positions.length);
  const connect: MatchSink = ({ a, b }) =>
    a.forEach((one, i) => components.union(firstAtLeast(positions, one), firstAtLeast(positions, b[i])));
  await verifier.run(pairings(verifier, pieces, others), connect, count);
  await scoreMembers(verifier, positions, components, sink);
}
