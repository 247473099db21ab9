import { Random } from './random.js';

// The language is the same for every corpus; a corpus's seed decides what is said in it.
const LANGUAGE_SEED = 0;

const COMMONEST = `the i to a is in and of it that this for have with on my but be can how not as an or do if
  from so am like when what use are there any get way one would at all some want which using by need code`.split(/\s+/);
const ONSETS = 'b c d f g h j k l m n p r s t v w z l m n r s t ch st pr tr'.split(' ');
const VOWELS = 'a e i o u a e i o e y ea ou'.split(' ');
const ENDINGS = ['', '', '', 's', 'n', 't', 'r', 'd', 'l', 'ng'];

// Zipf's law in the two regimes of natural text: frequency falls as 1 / rank over the common
// words, and faster over a tail that has no last word.
const COMMON_WORDS = 1000;
const COMMON_SHARE = 0.81;
const RANK_OFFSET = 3.2;
const TAIL_EXPONENT = 1.75;

const STOCK_PHRASES = 4000;
const SPELLED_AHEAD = 1 << 17;

/** Makes up the word of a rank. Rarer words are longer. */
function spell(rank: number): string {
  if (rank < COMMONEST.length) return COMMONEST[rank];
  const random = new Random(LANGUAGE_SEED, 'spelling', rank % 2 ** 32);
  const syllables = Math.floor(Math.log10(rank) * 0.74 + random.fraction());
  let word = '';
  for (let i = 0; i < Math.max(1, syllables); i++) word += random.pick(ONSETS) + random.pick(VOWELS);
  return word + random.pick(ENDINGS);
}

/** Repeats each item in proportion to 1 / rank, so that a uniform pick follows Zipf's law. */
function zipfUrn(items: string[]): string[] {
  return items.flatMap((item, rank) => Array<string>(Math.round((8 * items.length) / (rank + RANK_OFFSET))).fill(item));
}

const spellings = Array.from({ length: SPELLED_AHEAD }, (_, rank) => spell(rank));
const commonWords = zipfUrn(spellings.slice(0, COMMON_WORDS));
const stockPhrases = zipfUrn(
  Array.from({ length: STOCK_PHRASES }, (_, rank) => {
    const random = new Random(LANGUAGE_SEED, 'phrase', rank);
    return Array.from({ length: random.between(3, 5) }, () => random.pick(commonWords)).join(' ');
  }),
);

export function word(random: Random): string {
  return random.chance(COMMON_SHARE) ? random.pick(commonWords) : rareWord(random);
}

export function rareWord(random: Random): string {
  const rank = Math.floor(COMMON_WORDS * (1 - random.fraction()) ** (-1 / (TAIL_EXPONENT - 1)));
  return rank < SPELLED_AHEAD ? spellings[rank] : spell(rank);
}

/** Independent words, joined by spaces. */
export function words(random: Random, count: number): string {
  return Array.from({ length: count }, () => word(random)).join(' ');
}

/** A run of words that many texts use. Without these, unrelated texts would share too few shingles. */
export function stockPhrase(random: Random): string {
  return random.pick(stockPhrases);
}

export function capitalise(text: string): string {
  return text[0].toUpperCase() + text.slice(1);
}
