// Seeded collections in the shapes that strain a join.

import { times, type Random } from './random.js';

const sentences = (texts: string[][]): string[] => texts.map((words) => words.join(' '));

export function copies(random: Random, count: number): string[] {
  const words = random.words(60);
  return sentences(times(count, () => words));
}

/** Nearly all of them match each other, and so crowd into the same buckets. */
export function lightEdits(random: Random, count: number, length = 100): string[] {
  const words = random.words(length);
  return sentences(times(count, () => random.edited(words, 1 + random.below(2))));
}

/** They share 80% of their words, and score about 0.65. */
export function boilerplate(random: Random, count: number): string[] {
  const common = random.words(80);
  return sentences(times(count, () => [...common, ...random.words(20)]));
}

/** Boilerplate in which texts of all lengths also share parts of what is their own. */
export function editedBoilerplate(random: Random, count: number): string[] {
  const common = random.words(50);
  const endings = times(count / 4, () => random.words(random.below(30)));
  return sentences(
    times(count, () => [...common.slice(random.below(4)), ...random.edited(random.pick(endings), random.below(3))]),
  );
}

/** Edits of edits, which drift until the ends of a chain have little in common. With copies and empty texts. */
export function families(random: Random, count: number): string[] {
  const texts = [[], [], ...times(count / 10, () => random.words(1 + random.below(60), 500))];
  while (texts.length < count) texts.push(random.edited(random.pick(texts), random.below(4)));
  return sentences(random.shuffled(texts));
}

/** So few words that all kinds of small fractions come up as scores. */
export function smallVocabulary(random: Random, count: number): string[] {
  return sentences(times(count, () => random.words(random.below(14), 16)));
}
