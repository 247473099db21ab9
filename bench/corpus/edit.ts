import type { Random } from './random.js';
import { rareWord, word } from './vocabulary.js';

// Tags and entities are matched only to be passed over, so that edits leave the markup whole.
export const MARKUP_OR_WORD = /<[^>]*>|&\w+;|([\p{L}\p{N}]+)/gu;

/** Replaces, deletes or adds to each word of the text with probability `rate`. */
export function editAtRate(html: string, random: Random, rate: number): string {
  return html.replace(MARKUP_OR_WORD, (match, isWord?: string) => {
    if (!isWord || !random.chance(rate)) return match;
    const edit = random.fraction();
    if (edit < 0.6) return word(random);
    return edit < 0.8 ? '' : `${match} ${word(random)}`;
  });
}

/** Cuts the text once, and gives a function that makes versions of it with `count` words replaced. */
export function wordReplacer(html: string): (random: Random, count: number) => string {
  const spans = [...html.matchAll(MARKUP_OR_WORD)]
    .filter((match) => match[1])
    .map((match) => ({ start: match.index, end: match.index + match[0].length }));
  return (random, count) => {
    const chosen = new Set(Array.from({ length: count }, () => random.pick(spans)));
    // From the end backwards, so that the earlier offsets stay true.
    return [...chosen]
      .sort((a, b) => b.start - a.start)
      .reduce((text, { start, end }) => text.slice(0, start) + rareWord(random) + text.slice(end), html);
  };
}
