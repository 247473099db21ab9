// The questions in other scripts: the same markup and word frequencies, with each word spelled anew.

import { readFile, writeFile } from 'node:fs/promises';
import { cached, cachePath, hashOf, type CorpusFile } from '../corpus-cache.js';
import type { Post } from '../corpus/post.js';
import { Random } from '../corpus/random.js';
import { records } from '../corpus/records.js';
import { writePosts } from './csv.js';

const MARKUP = /<[^>]*>|&\w+;/g;
const MARKUP_OR_PIECE = /<[^>]*>|&\w+;|\p{L}+|[ ,.?!:;()']/gu;
/** A token as twinsift defines it, for the scripts that occur here. */
const TOKEN = /\p{sc=Han}\p{M}*|(?:(?!\p{sc=Han})[\p{L}\p{M}\p{N}])+/gu;

function lookup(from: string, to: string): Map<string, string> {
  return new Map([...from].map((character, i) => [character, to[i] ?? '']));
}

const LATIN = 'abcdefghijklmnopqrstuvwxyzéïüñçåö';
const RUSSIAN = 'абцдефгхийклмнопщрстувшжызэьюячъё';
const CYRILLIC = lookup(LATIN + LATIN.toUpperCase(), RUSSIAN + RUSSIAN.toUpperCase());

/** Spaces and apostrophes go. */
const CHINESE_PUNCTUATION = lookup(",.?!:;() '", '，。？！：；（）');
const FIRST_HAN = 0x4e00;
/** About as many as are in daily use, spread over the block as those are. */
const HAN_CHARACTERS = 3500;
const HAN_STRIDE = 5;
const MAX_LETTERS_FOR_ONE_HAN = 3;

function inCyrillic(piece: string): string {
  return Array.from(piece, (letter) => CYRILLIC.get(letter) ?? letter).join('');
}

function inHan(piece: string): string {
  const random = new Random(0, piece.toLowerCase());
  const character = (): string => String.fromCharCode(FIRST_HAN + HAN_STRIDE * random.between(0, HAN_CHARACTERS - 1));
  return CHINESE_PUNCTUATION.get(piece) ?? character() + (piece.length > MAX_LETTERS_FOR_ONE_HAN ? character() : '');
}

export const SPELLINGS = { English: undefined, Russian: inCyrillic, Chinese: inHan };

export type Language = keyof typeof SPELLINGS;

function translator(language: Language): (html: string) => string {
  const spell = SPELLINGS[language];
  if (!spell) return (html) => html;
  const known = new Map<string, string>();
  const respell = (piece: string): string => {
    if (piece[0] === '<' || piece[0] === '&') return piece;
    let spelled = known.get(piece);
    if (spelled === undefined) known.set(piece, (spelled = spell(piece)));
    return spelled;
  };
  return (html) => html.replace(MARKUP_OR_PIECE, respell);
}

function countTokens(html: string): number {
  const text = html.replace(MARKUP, ' ').normalize('NFKC');
  let tokens = 0;
  while (TOKEN.test(text)) tokens++;
  return tokens;
}

/** The questions in a language, and how many tokens their bodies have. */
export async function translated(
  language: Language,
  size: number,
  seed: number,
): Promise<CorpusFile & { tokens: number }> {
  const path = cachePath(language.toLowerCase(), size, `seed${seed}`, hashOf([new URL(import.meta.url)]));
  const translate = translator(language);
  let tokens = 0;
  function* posts(): Generator<Post> {
    for (const post of records({ kind: 'questions', size, seed })) {
      const Body = translate(post.Body);
      tokens += countTokens(Body);
      yield { ...post, Title: translate(post.Title), Body };
    }
  }
  const file = await cached(path, async (partial) => {
    await writePosts(posts(), partial);
    await writeFile(`${path}.tokens`, String(tokens));
  });
  return { ...file, tokens: Number(await readFile(`${path}.tokens`, 'utf8')) };
}
