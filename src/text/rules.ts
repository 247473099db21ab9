// What the kernel asks JavaScript about text: Unicode's tables, HTML's character references, and stems.

import { decodeHTML } from 'entities/decode';
import { CharContext, Rewrite } from '../kernel/codes.js';
import type { Analysis } from '../kernel/features.js';
import type { TextRules } from '../kernel/kernel.js';
import { loadStemmer } from './stemmer.js';
import { contextOf, fold, joinsEmoji, withoutInvisible, withoutInvisibleBesideEmoji } from './unicode.js';

export async function loadTextRules(analysis: Analysis): Promise<TextRules> {
  const { stem: stemmed, legacyText, symbols } = analysis;
  const stem = stemmed === undefined ? undefined : await loadStemmer(stemmed);
  const visible = legacyText
    ? (text: string): string => text
    : symbols
      ? withoutInvisibleBesideEmoji
      : withoutInvisible;
  return {
    contextOf(codePoint) {
      const character = String.fromCodePoint(codePoint);
      if (symbols && joinsEmoji(character)) return CharContext.Word;
      // An invisible character is folded with its neighbours, as a mark is, so that those on either side still combine.
      return visible(character) ? contextOf(codePoint) : CharContext.Attaches;
    },
    rewrite(kind, text) {
      if (kind === Rewrite.Stem) return stem?.(text) ?? text;
      return kind === Rewrite.Reference ? decodeHTML(text) : fold(visible(text), kind === Rewrite.FoldCode, analysis);
    },
  };
}
