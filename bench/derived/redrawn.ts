// Any number of questions from a few real posts. Each has one post's markup, code and length, and half of its words.

import { MARKUP_OR_WORD } from '../corpus/edit.js';
import { post, type Post } from '../corpus/post.js';
import { withCopies } from '../corpus/questions.js';

const REDRAWN_SHARE = 0.5;
/** Many redrawings of a shorter post would match each other by chance. */
const LEAST_WORDS = 30;

/** A post's words, and what stands before, between and after them. */
interface Template {
  words: string[];
  gaps: string[];
}

function templateOf(html: string): Template {
  const template: Template = { words: [], gaps: [] };
  let end = 0;
  for (const { 1: word, index } of html.matchAll(MARKUP_OR_WORD)) {
    if (!word) continue;
    template.gaps.push(html.slice(end, index));
    template.words.push(word);
    end = index + word.length;
  }
  template.gaps.push(html.slice(end));
  return template;
}

/** New words are drawn from all the posts, each as often as it occurs there. */
export function* redrawn(bodies: string[], seed: number, size: number): Generator<Post> {
  const templates = bodies.map(templateOf).filter(({ words }) => words.length >= LEAST_WORDS);
  if (templates.length === 0) throw new Error(`no post has ${LEAST_WORDS} words. Name larger dumps.`);
  const allWords = templates.flatMap(({ words }) => words);
  const bodyAt = withCopies(seed, (random) => {
    const { words, gaps } = random.pick(templates);
    return words.reduce(
      (body, word, i) => body + (random.chance(REDRAWN_SHARE) ? random.pick(allWords) : word) + gaps[i + 1],
      gaps[0],
    );
  });
  for (let position = 0; position < size; position++) yield post(seed, position, bodyAt(position));
}
