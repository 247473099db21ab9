// The first pass over a split of the input. The kernel looks each record up as it goes, so no text is read twice.

import type { Kernel } from '../../kernel/kernel.js';
import type { HeldSets } from '../../kernel/lookup.js';
import type { BlockMatches } from '../../records/block.js';
import type { WorkerContext } from '../../records/context.js';
import { scanSplit, scanTask, type ScannedSplit, type Split } from '../../records/split.js';
import { sequence } from '../../structures/arrays.js';
import { SLACK } from '../../structures/feature-sets.js';
import { MatchList, type Matches } from '../../structures/matches.js';
import { TopK } from '../../structures/top-k.js';
import { harmonicMean, rounded, type Criteria } from '../similarity.js';

export interface Probe extends HeldSets {
  criteria: Criteria;
  top: number | undefined;
}

function inOrder({ a, b, scores }: Matches): Matches {
  const order = sequence(a.length).sort((i, j) => a[i] - a[j] || b[i] - b[j]);
  return { a: order.map((i) => a[i]), b: order.map((i) => b[i]), scores: Float64Array.from(order, (i) => scores[i]) };
}

function takeMatches({ lookup }: Kernel, { criteria: { threshold, requireCode }, top }: Probe): BlockMatches {
  const all = new MatchList();
  const best = top === undefined ? undefined : new TopK(top);
  const scored = lookup.readHits((index, held, prose, code) => {
    if (requireCode && Number.isNaN(code)) return;
    const mean = harmonicMean(prose, code);
    const score = Number.isNaN(prose + code) ? mean : rounded(mean);
    if (score === 0 || score < threshold) return;
    if (best) best.offer(index, held, score);
    else all.push(index, held, score);
  });
  return { ...inOrder(best?.take() ?? all.view()), scored };
}

function scanAgainst(context: WorkerContext, split: Split): ScannedSplit {
  const { kernel } = context;
  const probe = split.probe as Probe | undefined;
  if (!probe) return scanSplit(context, split);
  // A harmonic mean reaches the threshold only if one of its parts does.
  return kernel.lookup.during(probe, probe.criteria.threshold - SLACK, () =>
    scanSplit(context, split, () => takeMatches(kernel, probe)),
  );
}

export const SCAN_AGAINST = scanTask('scanAgainst', scanAgainst);
