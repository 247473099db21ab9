// Unicode's rules for tokens. The kernel asks once for each character or cluster, and remembers.

import { Context } from '../kernel/codes.js';

const UNSPACED = ['Han', 'Hiragana', 'Katakana', 'Thai', 'Lao', 'Khmer', 'Myanmar'].map((name) => `\\p{sc=${name}}`);

// Built on first use: compiling these takes longer than a small ASCII job does.
let separator: RegExp | undefined;
let ownToken: RegExp | undefined;
let attaching: RegExp | undefined;

/** NFKC and lower case, with a dot for each non-ASCII separator and around each character that is its own token. */
export function fold(text: string): string {
  separator ??= new RegExp('[^\\p{L}\\p{M}\\p{N}]', 'gu');
  ownToken ??= new RegExp(`(?!\\p{M})[${UNSPACED.join('')}]\\p{M}*`, 'gu');
  return text.normalize('NFKC').toLowerCase().replace(separator, '.').replace(ownToken, '.$&.');
}

export function contextOf(codePoint: number): Context {
  // Marks, and the letters that compose with what precedes them: Hangul vowels and finals, Kirat Rai vowels.
  attaching ??= new RegExp('^[\\p{M}\\u1160-\\u11ff\\u{16d67}]', 'u');
  const decomposed = String.fromCodePoint(codePoint).normalize('NFKD');
  if (attaching.test(decomposed)) return Context.Attaches;
  return decomposed.includes('Σ') ? Context.Sigma : Context.Free;
}
