import { cached, cachePath, hashOf, type CorpusFile } from '../corpus-cache.js';
import type { Post } from '../corpus/post.js';
import { Random } from '../corpus/random.js';
import { capitalise, rareWord, word } from '../corpus/vocabulary.js';
import { barePost, writePosts } from './csv.js';

const WORDS = 10;
const COPY_SHARE = 0.01;
const EDITED_SHARE = 0.04;

function wordsAt(seed: number, position: number): string[] {
  const random = new Random(seed, 'title', position);
  const draw = random.fraction();
  if (position > 0 && draw < COPY_SHARE + EDITED_SHARE) {
    const words = wordsAt(seed, random.between(0, position - 1));
    // A new first or last word leaves a Jaccard similarity of 0.78, and any other 0.6 or less.
    if (draw >= COPY_SHARE) words[random.between(0, WORDS - 1)] = rareWord(random);
    return words;
  }
  const words = [];
  while (words.length < WORDS) words.push(word(random));
  return words;
}

function* posts(size: number, seed: number): Generator<Post> {
  for (let position = 0; position < size; position++) {
    yield barePost(position, capitalise(wordsAt(seed, position).join(' ')));
  }
}

/** Titles of ten words, some copied from an earlier one. They are in the column Body. */
export function cachedTitles(size: number, seed: number): Promise<CorpusFile> {
  const path = cachePath('titles', size, `seed${seed}`, hashOf([new URL(import.meta.url)]));
  return cached(path, (partial) => writePosts(posts(size, seed), partial));
}
