// What a race is run on: the seeded questions, or real posts.

import { cachedCorpus, type CorpusFile } from './corpus-cache.js';
import { realPosts } from './derived/real.js';
import type { Settings } from './suite.js';

export interface Texts {
  noun: string;
  size: number;
  first(size: number): Promise<CorpusFile>;
}

export async function textsOf({ size, seed, dumps }: Settings & { size: number }): Promise<Texts> {
  if (!dumps) {
    return {
      noun: 'questions',
      size,
      first: (size) => cachedCorpus({ kind: 'questions', size, seed }),
    };
  }
  const real = await realPosts(dumps);
  return { ...real, noun: 'real posts', size: Math.min(real.size, size) };
}
