// A record as people read it: the steps between its text and its features, in words. None of this is a hot path.

import { CODE_CLOSES, CODE_OPENS } from '../kernel/codes.js';
import type { Analysis } from '../kernel/features.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Passage } from './passage.js';

const [OPENS, CLOSES] = [CODE_OPENS, CODE_CLOSES].map((code) => String.fromCharCode(code));

/** The text columns of the record that the kernel scanned last. */
export function passagesOf(kernel: Kernel): Passage[] {
  return kernel.features
    .texts()
    .join(`${CLOSES}\n`)
    .split(new RegExp(`(?=[${OPENS}${CLOSES}])`))
    .map((piece) => ({
      text: piece[0] === OPENS || piece[0] === CLOSES ? piece.slice(1) : piece,
      isCode: piece[0] === OPENS,
    }))
    .filter(({ text }) => text !== '');
}

/** The text that is compared: the passages that `--code` keeps, with no blank lines. */
export function comparedText(passages: readonly Passage[], code: Analysis['code']): string {
  const dropped = (isCode: boolean): boolean => code === (isCode ? 'drop' : 'only');
  const text = passages.map(({ text, isCode }) => (dropped(isCode) ? '\n' : text)).join('');
  return text
    .split(/\r\n|\r|\n/)
    .map((line) => line.trimEnd())
    .filter(Boolean)
    .join('\n');
}

/** In the order in which the kernel hashes them. */
function shinglesOf(tokens: readonly string[], { unit, shingle, skipGrams }: Analysis): string[] {
  const units = unit === 'char' ? [...tokens.join(' ')] : tokens;
  const glue = unit === 'char' ? '' : ' ';
  if (units.length <= shingle) return units.length > 0 ? [units.join(glue)] : [];
  const shingles: string[] = [];
  const finish = (run: string, missing: number, skips: number, at: number): void => {
    if (missing === 0) shingles.push(run);
    else
      for (; skips >= 0 && at < units.length; skips--, at++) finish(run + glue + units[at], missing - 1, skips, at + 1);
  };
  units.forEach((first, at) => finish(first, shingle - 1, skipGrams, at + 1));
  return shingles;
}

export interface InspectedPart {
  tokens: string[];
  /** For each distinct feature, in order of first occurrence, the shingle that it is the hash of. */
  features: string[];
}

/** Makes the features of the record that the kernel scanned last, and spells them out. */
export function inspectParts(kernel: Kernel, analysis: Analysis): InspectedPart[] {
  return kernel.features.makeWithTokens().map((partTokens, part) => {
    const hashes = new BigUint64Array(kernel.features.hashes(part).slice().buffer);
    const shingles = shinglesOf(partTokens, analysis);
    const features = new Map<bigint, string>();
    hashes.forEach((hash, i) => features.has(hash) || features.set(hash, shingles[i]));
    return { tokens: partTokens, features: [...features.values()] };
  });
}
