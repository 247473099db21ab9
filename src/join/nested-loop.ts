// Joins records that are too many for one batch, two pieces at a time. The answer is the same, and the time grows
// with the square of the number of pieces; for `direct`, only with those that the kept records fill.

import { Components } from '../structures/union-find.js';
import { firstAtLeast } from '../structures/sparse-rows.js';
import { pairTasks } from '../records/batches.js';
import { bySide } from '../records/collection.js';
import type { Joiner, MatchSink } from './verifier.js';
import type { JoinTask } from './tasks.js';

/** Ascending runs of which two fit into a batch, even if all their features are distinct. */
function piecesOf(joiner: Joiner, positions: Int32Array): Int32Array[] {
  const { perBatch, maxTerms } = joiner.pool.budget;
  const pieces: Int32Array[] = [];
  for (let start = 0, end = 0; start < positions.length; start = end) {
    for (let features = 0; end < positions.length; end++) {
      features += joiner.collection.featureCount(positions[end]);
      const cost = joiner.costOf({ records: end - start + 1, features });
      if (end > start && (features > maxTerms / 2 || cost > perBatch / 2)) break;
    }
    pieces.push(positions.slice(start, end));
  }
  return pieces;
}

function* pairings(joiner: Joiner, pieces: Int32Array[], others: Int32Array[] | undefined): Generator<JoinTask> {
  for (const [i, piece] of pieces.entries()) {
    if (!others) yield joiner.within(piece);
    for (const other of others ?? pieces.slice(i + 1)) yield joiner.across(piece, other);
  }
}

/** Each piece meets the records kept so far, in order, and what is left of it meets itself. */
async function joinDirect(
  joiner: Joiner,
  pieces: Int32Array[],
  others: Int32Array[] | undefined,
  sink: MatchSink,
  report: (done: number) => void,
): Promise<void> {
  let kept = new Int32Array(0);
  let done = 0;
  for (const piece of pieces) {
    let left = piece;
    const thin = async (task: JoinTask): Promise<void> => {
      const tied = new Set<number>();
      await joiner.run([task], (ties) => {
        for (const member of ties.b) tied.add(member);
        sink(ties);
      });
      left = left.filter((position) => !tied.has(position));
    };
    for (const leaders of others ?? piecesOf(joiner, kept))
      if (left.length > 0) await thin(joiner.across(left, leaders));
    if (!others) {
      await thin(joiner.within(left));
      kept = Int32Array.from([...kept, ...left]);
    }
    report((done += piece.length));
  }
}

/** Each member's score to the first record of its component, which is known only once all pieces have met. */
async function scoreMembers(
  joiner: Joiner,
  positions: Int32Array,
  components: Components,
  sink: MatchSink,
): Promise<void> {
  const { pool, collection, criteria } = joiner;
  const leaderOf = (position: number): number => positions[components.find(firstAtLeast(positions, position))];
  const members = positions.filter((position) => leaderOf(position) !== position);
  const tasks = pairTasks(collection, { a: members.map(leaderOf), b: members }, criteria);
  for await (const [ties] of pool.map('scorePairs', tasks)) sink(ties);
}

export async function joinOversize(
  joiner: Joiner,
  positions: Int32Array,
  sink: MatchSink,
  report: (done: number) => void,
): Promise<void> {
  const [pieces, others] = bySide(joiner.collection, positions).map((side) => piecesOf(joiner, side)) as [
    Int32Array[],
    Int32Array[]?,
  ];
  if (joiner.plan.goal === 'direct') return joinDirect(joiner, pieces, others, sink, report);

  const total = others ? pieces.length * others.length : (pieces.length * (pieces.length + 1)) / 2;
  let done = 0;
  const count = (_: number, whole?: boolean): void => report(((done += +!!whole) / total) * positions.length);
  if (joiner.plan.goal === 'pairs') return void (await joiner.run(pairings(joiner, pieces, others), sink, count));

  const components = new Components(positions.length);
  const connect: MatchSink = ({ a, b }) =>
    a.forEach((one, i) => components.join(firstAtLeast(positions, one), firstAtLeast(positions, b[i])));
  await joiner.run(pairings(joiner, pieces, others), connect, count);
  await scoreMembers(joiner, positions, components, sink);
}
