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

/** Few words, some much more common than others and often repeated. With copies, reorderings and empty texts. */
export function skewed(random: Random, count: number): string[] {
  const fresh = () => times(random.below(16), () => `w${random.below(1 + random.below(60))}`);
  const texts: string[][] = [[]];
  while (texts.length < count) {
    const old = random.pick(texts);
    const part = old.slice(random.below(old.length));
    texts.push(
      random.pick([fresh(), fresh(), old, random.shuffled(old), random.edited(old, 1), part, [...old, ...old]]),
    );
  }
  return sentences(random.shuffled(texts));
}

/** HTML in which prose and code recur apart from each other, and either may be lacking. */
export function questions(random: Random, count: number): string[] {
  const prose = [...skewed(random, count / 3), '', '', ''];
  const code = skewed(random, count / 3).map((text) => text.replaceAll('w1', 'W_1').replaceAll('w2', '&lt;w1'));
  return times(count, () => {
    const block = random.below(4) > 0 ? `<pre><code>${random.pick(code)}</code></pre>` : '';
    return `<p>${random.below(6) > 0 ? random.pick(prose) : ''}</p>${block}`;
  });
}
