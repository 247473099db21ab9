// The words of a text where they stand in it, for showing how two texts differ. Scores come from the kernel's tokens.

import { withoutLinks } from './links.js';
import type { TokenRules } from './token-rules.js';
import { INVISIBLE, normalised, SYMBOL, UNSPACED, withoutInvisibleBesideEmoji } from './unicode.js';

export interface Word {
  /** Equal for words that count as the same. */
  key: string;
  start: number;
  end: number;
}

const LETTER = `(?![${UNSPACED}])[\\p{L}\\p{M}\\p{N}]`;
const WORD = `[${UNSPACED}]\\p{M}*|(?!${INVISIBLE})${LETTER}(?:${LETTER}|${INVISIBLE})*`;

export function wordsOf(text: string, rules: TokenRules): Word[] {
  const pattern = new RegExp(rules.symbols ? `${SYMBOL}|${WORD}` : WORD, 'gu');
  const words = Array.from(withoutLinks(text, rules).matchAll(pattern), ({ 0: word, index: start }) => {
    const key = normalised(withoutInvisibleBesideEmoji(word), false, rules);
    return { key: rules.ignore?.includes('numbers') ? key.replace(/0+/g, '0') : key, start, end: start + word.length };
  });
  return words.filter(({ key }) => key !== '');
}
