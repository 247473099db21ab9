// What the kernel asks JavaScript about text: Unicode's tables, HTML's character references, and stems.

import { decodeHTML } from 'entities/decode';
import { Rewrite } from '../kernel/codes.js';
import type { TextRules } from '../kernel/kernel.js';
import { loadStemmer } from './stemmer.js';
import { contextOf, fold } from './unicode.js';

export async function loadTextRules(stemmed: string | undefined): Promise<TextRules> {
  const stem = stemmed === undefined ? undefined : await loadStemmer(stemmed);
  return {
    contextOf,
    rewrite(kind, text) {
      if (kind === Rewrite.Stem) return stem?.(text) ?? text;
      return kind === Rewrite.Reference ? decodeHTML(text) : fold(text, kind === Rewrite.FoldCode);
    },
  };
}
