// Tells names and posts by their look, as the default options suit neither.

import type { TokenRules } from './token-rules.js';

export type Genre = 'names' | 'posts';

/** How many records are looked at. */
export const GENRE_SAMPLE = 50;
const LONGEST_POST = 1000;
/** A typo spoils every run of three words in a text this short. */
const NAME = /^\s*(?:[^\s\u0e00-\u109f\u3040-\u9fff]{1,30}(?:\s+|$)){1,5}$/;
const LINK_OR_MENTION = /https?:\/\/|(?:^|\s)@\w/;
const SHARE_OF_NAMES = 0.9;
const SHARE_OF_POSTS = 0.2;

export function genreOf(records: Iterable<readonly (string | undefined)[]>): Genre | undefined {
  const texts: string[] = [];
  for (const values of records) {
    const text = values.join(' ');
    if (text.length > LONGEST_POST) return undefined;
    // Options for text leave ready tokens alone.
    if (text.trim() && !text.startsWith('["')) texts.push(text);
  }
  const share = (pattern: RegExp): number => texts.filter((text) => pattern.test(text)).length / texts.length;
  if (share(LINK_OR_MENTION) >= SHARE_OF_POSTS) return 'posts';
  return share(NAME) >= SHARE_OF_NAMES ? 'names' : undefined;
}

/** The options that suit a genre, unless they are in use. */
export function genreAdvice(genre: Genre | undefined, { unit, ignore }: TokenRules & { unit: string }): string {
  if (genre === 'names' && unit === 'word') return '--unit char for texts as short as names, to allow for typos';
  const isIgnored = ignore?.includes('links') || ignore?.includes('mentions');
  return genre === 'posts' && !isIgnored ? '--ignore links,mentions for posts that differ only in those' : '';
}
