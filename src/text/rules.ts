// What the kernel asks JavaScript about text: Unicode's tables, HTML's character references, and stems.

import { decodeHTML } from 'entities/decode';
import { CharContext, Rewrite } from '../kernel/codes.js';
import type { Analysis } from '../kernel/features.js';
import type { TextRules } from '../kernel/kernel.js';
import { loadStemmer } from './stemmer.js';
import { contextOf, fold, withoutInvisible } from './unicode.js';

export async function loadTextRules({ stem: stemmed, legacyText }: Analysis): Promise<TextRules> {
  const stem = stemmed === undefined ? undefined : await loadStemmer(stemmed);
  const visible = legacyText ? (text: string): string => text : withoutInvisible;
  return {
    // An invisible character is folded with its neighbours, as a mark is, so that those on either side still combine.
    contextOf: (codePoint) => (visible(String.fromCodePoint(codePoint)) ? contextOf(codePoint) : CharContext.Attaches),
    rewrite(kind, text) {
      if (kind === Rewrite.Stem) return stem?.(text) ?? text;
      return kind === Rewrite.Reference ? decodeHTML(text) : fold(visible(text), kind === Rewrite.FoldCode);
    },
  };
}
