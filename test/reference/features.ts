// From a record's text to its features, which are strings here and hashes in the product.

import { stripMarkup, type Code } from './markup.js';
import { tokenise, withoutStopwords } from './tokens.js';

/** An array is ready tokens. */
export type Text = string | readonly string[];

export interface TextOptions {
  html?: 'on' | 'off';
  code?: Code;
  /** The words themselves, not the name of a list. */
  stopwords?: readonly string[];
  minTokenLength?: number;
  minTokens?: number;
  shingle?: number;
  unit?: 'word' | 'char';
}

function allTokens(text: Text, { html = 'off', code = 'keep' }: TextOptions): readonly string[] {
  if (typeof text !== 'string') return text;
  if (html === 'on') return tokenise(stripMarkup(text, code));
  return code === 'only' ? [] : tokenise(text);
}

/** The tokens that shingles are made of. */
export function tokensOf(text: Text, options: TextOptions = {}): readonly string[] {
  const { stopwords = [], minTokenLength = 0, minTokens = 0 } = options;
  const tokens = allTokens(text, options);
  if (tokens.length < minTokens) return [];
  if (typeof text !== 'string') return tokens;
  return withoutStopwords(tokens, stopwords).filter((token) => [...token].length >= minTokenLength);
}

/** In order and with repeats, for the measures that count them. */
export function featuresOf(text: Text, options: TextOptions = {}): string[] {
  const { shingle = 3, unit = 'word' } = options;
  const tokens = tokensOf(text, options);
  const units = unit === 'char' ? [...tokens.join(' ')] : tokens;
  if (units.length === 0) return [];
  const count = Math.max(units.length - shingle + 1, 1);
  return Array.from({ length: count }, (_, start) => JSON.stringify(units.slice(start, start + shingle)));
}
