// Unicode's rules for tokens. The kernel asks once for each character or cluster, and remembers.

import { CharContext } from '../kernel/codes.js';

const UNSPACED = ['Han', 'Hiragana', 'Katakana', 'Thai', 'Lao', 'Khmer', 'Myanmar'].map((name) => `\\p{sc=${name}}`);

// Built on first use: compiling these takes longer than a small ASCII job does.
let separator: RegExp | undefined;
let ownToken: RegExp | undefined;
let attaching: RegExp | undefined;
let invisible: RegExp | undefined;

/**
 * Unicode's default ignorable code points: soft hyphen, joiners, variation selectors, direction marks and their kin.
 * The zero-width space and non-joiner stand where others type a space, and Hangul's fillers are letters.
 */
export const INVISIBLE = '(?![\\u200b\\u200c\\u115f\\u1160\\u3164\\uffa0])\\p{Default_Ignorable_Code_Point}';

export function withoutInvisible(text: string): string {
  return text.replace((invisible ??= new RegExp(INVISIBLE, 'gu')), '');
}

/**
 * NFKC and lower case, with a dot for each separator and around each character that is its own token.
 * Code keeps its case. Underscores stay for the tokeniser to judge.
 */
export function fold(text: string, isCode: boolean): string {
  separator ??= new RegExp('[^\\p{L}\\p{M}\\p{N}_]', 'gu');
  ownToken ??= new RegExp(`(?!\\p{M})[${UNSPACED.join('')}]\\p{M}*`, 'gu');
  const normal = text.normalize('NFKC');
  return (isCode ? normal : normal.toLowerCase()).replace(separator, '.').replace(ownToken, '.$&.');
}

export function contextOf(codePoint: number): CharContext {
  // Marks, and the letters that compose with what precedes them: Hangul vowels and finals, Kirat Rai vowels.
  attaching ??= new RegExp('^[\\p{M}\\u1160-\\u11ff\\u{16d67}]', 'u');
  const decomposed = String.fromCodePoint(codePoint).normalize('NFKD');
  if (attaching.test(decomposed)) return CharContext.Attaches;
  return decomposed.includes('Σ') ? CharContext.Sigma : CharContext.Free;
}
