// The threshold that `tune` suggests, with the pairs to judge it by.

import { pathsOf } from '../files/given.js';
import type { Originals } from '../pipeline/collapse.js';
import type { Matches } from '../structures/matches.js';
import { valleyOf } from './valley.js';
import { commandLine } from '../options/command-line.js';
import { comparedText, passagesOf } from '../text/inspect.js';
import type { Job } from '../run/run.js';
import { DEFAULT_THRESHOLD } from '../run/plan.js';

export interface ExamplePair {
  idA: string;
  idB: string;
  similarity: number;
  /** The start of each text, without markup and on one line. */
  textA: string;
  textB: string;
}

export interface Suggestion {
  threshold: number;
  /** False if the scores have no valley, and the threshold is just the default. */
  isValley: boolean;
  /** The pairs nearest to the threshold on either side, best first. */
  above: ExamplePair[];
  below: ExamplePair[];
  /** Null unless the input is paths. */
  command: string | null;
}

const EXAMPLES = 3;
const TEXT_LENGTH = 200;

function startOf({ pool, collection, settings }: Job, position: number): string {
  const { reader, kernel } = pool.bench;
  collection.scan(reader, position);
  const text = comparedText(passagesOf(kernel), settings.code).replace(/\s+/g, ' ').trim();
  return [...text.slice(0, 2 * TEXT_LENGTH)].slice(0, TEXT_LENGTH).join('');
}

/** `options` go into the command. @internal */
export function suggest(
  job: Job,
  matches: Matches,
  originals: Originals,
  options: Record<string, unknown>,
): Suggestion {
  const copies = originals.map((original, position) => (original === position ? -1 : position)).filter((at) => at >= 0);
  // Copies match at any threshold, so they have no say in it.
  const valley = valleyOf(matches.scores, DEFAULT_THRESHOLD);
  const threshold = valley ?? DEFAULT_THRESHOLD;

  const ranked = [
    ...Array.from(copies.subarray(0, EXAMPLES), (b) => ({ a: originals[b], b, score: 1 })),
    ...Array.from(matches.scores, (score, i) => ({ a: matches.a[i], b: matches.b[i], score })),
  ].sort((x, y) => y.score - x.score);
  const examples = (pairs: typeof ranked): ExamplePair[] =>
    pairs.map(({ a, b, score }) => ({
      idA: job.collection.id(a),
      idB: job.collection.id(b),
      similarity: score,
      textA: startOf(job, a),
      textB: startOf(job, b),
    }));
  const paths = pathsOf(job.input);
  return {
    threshold,
    isValley: valley !== undefined,
    above: examples(ranked.filter(({ score }) => score >= threshold).slice(-EXAMPLES)),
    below: examples(ranked.filter(({ score }) => score > 0 && score < threshold).slice(0, EXAMPLES)),
    command: paths ? commandLine('pairs', paths, { ...options, threshold }) : null,
  };
}
