// Packs sets of candidates into batches, and has them joined.

import type { Lists } from '../structures/sparse-rows.js';
import { sizeOf } from '../records/collection.js';
import type { Joiner, MatchSink } from '../join/verifier.js';
import { joinOversize } from '../join/nested-loop.js';
import { FASTER, paceReporter } from '../runtime/time-left.js';
import type { JoinTask } from '../join/tasks.js';

/** Up to this size, trying all pairs of a component for a shared band is cheaper than finding its buckets again. */
const SMALL = 24;
/** Small components are scored in batches of about this cost, so that their features stay in the cache. */
const BATCH_COST = 1 << 21;

/** Small components lie one after the other, so each keeps its order, which is all that a join needs. */
function smallBatch(joiner: Joiner, { offsets, items }: Lists, lists: readonly number[]): JoinTask {
  const positions: number[] = [];
  const labels: number[] = [];
  lists.forEach((list, label) => {
    for (let i = offsets[list]; i < offsets[list + 1]; i++) {
      positions.push(items[i]);
      labels.push(label);
    }
  });
  // Except with two sides, where the second has to come last.
  const order =
    joiner.collection.boundary === undefined
      ? undefined
      : [...positions.keys()].sort((i, j) => positions[i] - positions[j]);
  const inOrder = (numbers: number[]): Int32Array => new Int32Array(order?.map((i) => numbers[i]) ?? numbers);
  const task = joiner.within(inOrder(positions));
  return { ...task, plan: { ...task.plan, labels: inOrder(labels) } };
}

/** Joins each list of ascending positions on its own. */
export async function joinComponents(joiner: Joiner, components: Lists, sink: MatchSink): Promise<void> {
  const { offsets, items } = components;
  const { perBatch, maxTerms } = joiner.pool.budget;
  const oversize: Int32Array[] = [];
  // The best pairs go by position across components, so there a batch has to be in order throughout.
  const packs = joiner.pool.bench.bands > 0 && joiner.plan.top === undefined;
  function* tasks(): Generator<JoinTask> {
    let small: number[] = [];
    let large: number[] = [];
    let [smallCost, largeCost] = [0, 0];
    for (let list = 0; list + 1 < offsets.length; list++) {
      const members = items.subarray(offsets[list], offsets[list + 1]);
      const size = sizeOf(joiner.collection, members);
      const cost = joiner.costOf(size);
      if (cost > perBatch) {
        oversize.push(members);
      } else if (size.features > maxTerms / 2) {
        // Near-copies have few distinct features, so they may well fit.
        yield { ...joiner.within(members.slice()), mayOverflow: true };
      } else if (packs && members.length <= SMALL) {
        small.push(list);
        if ((smallCost += cost) < BATCH_COST) continue;
        yield smallBatch(joiner, components, small);
        [small, smallCost] = [[], 0];
      } else {
        for (const member of members) large.push(member);
        if ((largeCost += cost) < BATCH_COST) continue;
        yield joiner.within(new Int32Array(large).sort());
        [large, largeCost] = [[], 0];
      }
    }
    if (small.length > 0) yield smallBatch(joiner, components, small);
    if (large.length > 0) yield joiner.within(new Int32Array(large).sort());
  }

  const report = paceReporter(joiner.pool.monitor, items.length, 1, `More --memory may help. ${FASTER}`);
  let done = 0;
  const overflowed = await joiner.run(tasks(), sink, (step, whole) => report(whole ? (done += step) : done + step));
  for (const members of [...oversize, ...overflowed.map(({ records }) => records.positions)]) {
    await joinOversize(joiner, members, sink, (step) => report(done + step));
    done += members.length;
  }
  report(items.length);
}
