// What a race is run on: the seeded questions, questions with the markup of real posts, or those posts themselves.

import { cachedCorpus, type CorpusFile } from './corpus-cache.js';
import { realMarkup, realPosts } from './derived/real.js';
import type { Settings } from './suite.js';

export interface Texts {
  noun: string;
  size: number;
  first: (size: number) => Promise<CorpusFile>;
}

export async function textsOf({ size, seed, dumps, verbatim }: Settings & { size: number }): Promise<Texts> {
  if (!dumps) {
    return {
      noun: 'questions',
      size,
      first: (size) => cachedCorpus({ kind: 'questions', size, seed }),
    };
  }
  if (!verbatim) return { noun: 'questions with real markup', size, first: (size) => realMarkup(dumps, seed, size) };
  const real = await realPosts(dumps);
  return { ...real, noun: 'real posts', size: Math.min(real.size, size) };
}
