// The threshold that `tune` suggests, with the pairs to judge it by.

import { pathsOf } from '../files/given.js';
import type { Measure } from '../measures/measure.js';
import { commandLine } from '../options/command-line.js';
import type { Originals } from '../pipeline/collapse.js';
import type { ScannedInput } from '../run/read.js';
import { DEFAULT_THRESHOLD } from '../run/search-plan.js';
import type { ExamplePair, Suggestion } from '../run/summary.js';
import type { Matches } from '../structures/matches.js';
import { comparedText, passagesOf } from '../text/inspect.js';
import { valleyOf } from './valley.js';

const EXAMPLES = 3;
const TEXT_LENGTH = 200;

function startOf({ pool, collection, plan }: ScannedInput, position: number): string {
  const { reader, kernel } = pool.context;
  collection.scan(reader, position);
  const text = comparedText(passagesOf(kernel), plan.analysis.code).replace(/\s+/g, ' ').trim();
  return [...text.slice(0, 2 * TEXT_LENGTH)].slice(0, TEXT_LENGTH).join('');
}

/** `options` go into the command. */
export function suggest(
  records: ScannedInput,
  { threshold: usual = DEFAULT_THRESHOLD, hasBands, lookup }: Measure,
  matches: Matches,
  originals: Originals,
  options: Record<string, unknown>,
): Suggestion {
  const copies = originals.map((original, position) => (original === position ? -1 : position)).filter((at) => at >= 0);
  // Copies match at any threshold, so they have no say in it.
  const valley = valleyOf(matches.scores, usual, !hasBands && !lookup);
  const threshold = valley ?? usual;

  const ranked = [
    ...Array.from(copies.subarray(0, EXAMPLES), (b) => ({ a: originals[b], b, score: 1 })),
    ...Array.from(matches.scores, (score, i) => ({ a: matches.a[i], b: matches.b[i], score })),
  ].sort((x, y) => y.score - x.score);
  const examples = (pairs: typeof ranked): ExamplePair[] =>
    pairs.map(({ a, b, score }) => ({
      idA: records.collection.id(a),
      idB: records.collection.id(b),
      similarity: score,
      textA: startOf(records, a),
      textB: startOf(records, b),
    }));
  const paths = pathsOf(records.plan.input);
  return {
    threshold,
    isValley: valley !== undefined,
    above: examples(ranked.filter(({ score }) => score >= threshold).slice(-EXAMPLES)),
    below: examples(ranked.filter(({ score }) => score > 0 && score < threshold).slice(0, EXAMPLES)),
    command: paths ? commandLine('pairs', paths, { ...options, threshold }) : null,
  };
}
