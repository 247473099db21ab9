// From a record's text to its features, which are strings here and hashes in the product.

import snowball from 'snowball-stemmers';
import { markdownToHtml } from './markdown.js';
import { stripMarkup, type Code } from './markup.js';
import { tokenise, tokeniseCode, withoutStopwords, type TokenOptions } from './tokens.js';

/** An array is ready tokens. */
export type Text = string | readonly string[];

export interface TextOptions extends TokenOptions {
  html?: 'on' | 'off';
  markdown?: boolean;
  code?: Code | 'separate';
  /** The words themselves, not the name of a list. */
  stopwords?: readonly string[];
  minTokenLength?: number;
  minTokens?: number;
  /** Snowball's name for the language. */
  stem?: string;
  shingle?: number;
  skipGrams?: number;
  unit?: 'word' | 'char';
}

function cleanText(text: string, code: Code, { html = 'off', markdown }: TextOptions): string {
  if (markdown) return stripMarkup(markdownToHtml(text, html === 'on'), code);
  if (html === 'on') return stripMarkup(text, code);
  return code === 'only' ? '' : text;
}

/** The tokens that shingles are made of: those of the text or its prose, and those of code that is scored apart. */
export function tokenPartsOf(text: Text, options: TextOptions = {}): [readonly string[], readonly string[]] {
  const { code = 'keep', stopwords = [], minTokenLength = 0, minTokens = 0, stem } = options;
  if (typeof text !== 'string') return [text.length < minTokens ? [] : text, []];
  const words = tokenise(cleanText(text, code === 'separate' ? 'drop' : code, options), options);
  const codeWords = code === 'separate' ? tokeniseCode(cleanText(text, 'only', options), options) : [];
  if (words.length + codeWords.length < minTokens) return [[], []];

  const isLongEnough = (token: string): boolean => [...token].length >= minTokenLength;
  const stemmer = stem === undefined ? undefined : snowball.newStemmer(stem);
  const kept = withoutStopwords(words, stopwords, options).filter(isLongEnough);
  return [kept.map((word) => stemmer?.stem(word) || word), codeWords.filter(isLongEnough)];
}

export function tokensOf(text: Text, options: TextOptions = {}): readonly string[] {
  return tokenPartsOf(text, options)[0];
}

/** Every way to pick `count` of the items, in order. */
function choices(items: readonly string[], count: number): string[][] {
  if (count === 0) return [[]];
  if (count >= items.length) return count === items.length ? [[...items]] : [];
  return items.flatMap((item, i) => choices(items.slice(i + 1), count - 1).map((rest) => [item, ...rest]));
}

function shinglesOf(tokens: readonly string[], { shingle = 3, skipGrams = 0, unit = 'word' }: TextOptions): string[] {
  const units = unit === 'char' ? [...tokens.join(' ')] : tokens;
  if (units.length === 0) return [];
  if (units.length < shingle) return [JSON.stringify(units)];
  return units.flatMap((first, at) =>
    choices(units.slice(at + 1, at + shingle + skipGrams), shingle - 1).map((rest) => JSON.stringify([first, ...rest])),
  );
}

/** In order and with repeats, for the measures that count them. */
export function featurePartsOf(text: Text, options: TextOptions = {}): string[][] {
  return tokenPartsOf(text, options).map((tokens) => shinglesOf(tokens, options));
}

export function featuresOf(text: Text, options: TextOptions = {}): string[] {
  return featurePartsOf(text, options)[0];
}
