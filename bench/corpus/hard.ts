// Corpora that put most records in one bucket, where a careless join is quadratic.
import { htmlBody } from './body.js';
import { wordReplacer } from './edit.js';
import type { BodyAt } from './post.js';
import { Random } from './random.js';
import { capitalise, words } from './vocabulary.js';

const TEXT_LENGTH = 1500;
const MAX_LIGHT_EDITS = 3;

// 80% of the words in common is a Jaccard similarity of about 0.66: a likely candidate, but no match at 0.7.
const BOILERPLATE_WORDS = 240;
const OWN_WORDS = 60;

function oneText(seed: number): string {
  return htmlBody(new Random(seed, 'one text'), TEXT_LENGTH);
}

export function copies(seed: number): BodyAt {
  const body = oneText(seed);
  return () => body;
}

/** One text with a few words replaced in each record, so that all records match and hardly any are equal. */
export function edits(seed: number): BodyAt {
  const replaceWords = wordReplacer(oneText(seed));
  return (position) => {
    const random = new Random(seed, 'light edit', position);
    return replaceWords(random, random.between(1, MAX_LIGHT_EDITS));
  };
}

/** Postings of one employer: a short paragraph of their own between two that never change. */
export function boilerplate(seed: number): BodyAt {
  const paragraph = (random: Random, count: number) => `<p>${capitalise(words(random, count))}.</p>\n`;
  const shared = new Random(seed, 'boilerplate');
  const opening = paragraph(shared, BOILERPLATE_WORDS / 2);
  const closing = paragraph(shared, BOILERPLATE_WORDS / 2);
  return (position) => {
    const own = paragraph(new Random(seed, 'posting', position), OWN_WORDS);
    return `${opening}\n${own}\n${closing}`;
  };
}
