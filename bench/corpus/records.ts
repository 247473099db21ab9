import { boilerplate, copies, edits } from './hard.js';
import { post, type Post } from './post.js';
import { questions } from './questions.js';

export const KINDS = { questions, copies, edits, boilerplate };

/** All that decides the records of a corpus. A smaller corpus is the start of a larger one. */
export interface Corpus {
  kind: keyof typeof KINDS;
  size: number;
  seed: number;
}

/** The records from position `start` to the end. */
export function* records({ kind, size, seed }: Corpus, start = 0): Generator<Post> {
  const bodyAt = KINDS[kind](seed);
  for (let position = start; position < size; position++) yield post(seed, position, bodyAt(position));
}
