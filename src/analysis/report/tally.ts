// Counts and ranks all groups, of which a report may list only some.

import type { Leaders } from '../../pipeline/group.js';
import { grouped } from '../../wording.js';
import { stepOf, STEPS, type Tally } from './data.js';

/** The least size in each bar of the plot. */
const SIZES = [2, 3, 4, 5, 10, 100, 1000];
const MIN_BARS = 5;

function sizeBars(sizes: Int32Array): Tally['sizes'] {
  const bars = SIZES.map((least, i) => {
    const most = (SIZES[i + 1] ?? Infinity) - 1;
    const label = most === least ? `${least}` : most === Infinity ? `${grouped(least)}+` : `${least}–${most}`;
    return { label, groups: sizes.reduce((sum, size) => sum + Number(size >= least && size <= most), 0) };
  });
  return bars.slice(0, Math.max(bars.findLastIndex(({ groups }) => groups > 0) + 1, MIN_BARS));
}

/** The groups' first records, the largest group's first, and the size of each. */
export interface GroupsBySize {
  leaders: Int32Array;
  sizes: Int32Array;
}

export function tallyGroups(grouping: Leaders): { tally: Tally; bySize: GroupsBySize } {
  const [members, groups] = [0, 1].map(() => new Array<number>(STEPS + 1).fill(0));
  const memberCounts = new Int32Array(grouping.count);
  const bestSteps = new Uint8Array(grouping.count);
  const found: number[] = [];
  for (let position = 0; position < grouping.count; position++) {
    const leader = grouping.leaderOf(position);
    if (leader === position) continue;
    const step = stepOf(grouping.scoreOf(position));
    members[step]++;
    bestSteps[leader] = Math.max(bestSteps[leader], step);
    if (memberCounts[leader]++ === 0) found.push(leader);
  }
  for (const leader of found) groups[bestSteps[leader]]++;
  for (const counts of [members, groups]) for (let step = STEPS; step > 0; step--) counts[step - 1] += counts[step];

  const leaders = Int32Array.from(found.sort((a, b) => memberCounts[b] - memberCounts[a] || a - b));
  const sizes = leaders.map((leader) => memberCounts[leader] + 1);
  return { tally: { members, groups, sizes: sizeBars(sizes) }, bySize: { leaders, sizes } };
}
