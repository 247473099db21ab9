import { basename } from 'node:path';
import { cached, cachePath, hashOf, type CorpusFile } from '../corpus-cache.js';
import type { Post } from '../corpus/post.js';
import { Random } from '../corpus/random.js';
import { capitalise, words } from '../corpus/vocabulary.js';
import { barePost, csvRows, writePosts } from './csv.js';

const LEAKED_SHARE = 0.05;
const [FEWEST_WORDS, MOST_WORDS] = [20, 70];

async function posts(corpus: string, size: number, seed: number): Promise<Post[]> {
  const random = new Random(seed, 'test set', 0);
  const texts: string[] = [];
  for await (const { Body } of csvRows(corpus)) {
    const paragraph = /<p>([^<]+)/.exec(Body)?.[1].split(' ') ?? [];
    if (paragraph.length >= FEWEST_WORDS) texts.push(paragraph.slice(0, MOST_WORDS).join(' '));
    if (texts.length >= LEAKED_SHARE * size) break;
  }
  while (texts.length < size) texts.push(capitalise(words(random, random.between(FEWEST_WORDS, MOST_WORDS))));
  return texts.map((text, position) => barePost(position, text));
}

/** Short questions in the column Body. A few are the start of a paragraph of the corpus, and so have leaked. */
export function cachedTestSet(corpus: string, size: number, seed: number): Promise<CorpusFile> {
  const path = cachePath('test-set', size, `seed${seed}`, basename(corpus, '.csv'), hashOf([new URL(import.meta.url)]));
  return cached(path, async (partial) => writePosts(await posts(corpus, size, seed), partial));
}
