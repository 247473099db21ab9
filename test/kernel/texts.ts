// Texts made of what a tokeniser is most likely to get wrong.

import fc from 'fast-check';
import { joined } from '../support/property.js';

const AWKWARD = {
  ascii: "aeAEzZ09 \t\n.'_<=@[`{/:",
  marks: '\u0301\u0307\u0308\u0323\u0338\u0344\u0345\u20dd\ufe0f',
  hangul: '\u1100\u1161\u11a8\uac00\uac01\u3131\u314f\uffc2',
  greek: 'ΣΣσςΟάϹ𝚺ʰ·',
  casing: 'İıIßẞǅ\u212a\u212b𐐀Ж',
  compatibility: 'Ａｚ１ﬁﬃ½²™㎏㍿ﷺ¨Ⅷ…',
  japanese: '東京𠮷かカｶﾞ\u3099゛ー々。',
  southEastAsian: 'กน\u0e49\u0e33ເ\u0eb3ក\u17d2က\u102c๑๏',
  indic: 'क\u093c\u094d\u0958\u09c7\u09be',
  invisible: 'e\u1100\u1161Σ東\u00ad\u034f\u061c\u200b\u200c\u200d\u200e\u202b\u2060\u2067\ufe0f\u{e0100}',
  separators: '’—\u00a0\u00ad\u200d\u2028\u3000\ufeff\ufffd😀👍🏽',
};

const alphabets = Object.values(AWKWARD).map((characters) => fc.constantFrom(...characters));

/** One byte short of, at and past the widths that the kernel loads. */
const edgeLength = fc
  .tuple(fc.constantFrom(8, 16, 32, 64, 128), fc.integer({ min: -2, max: 1 }))
  .map(([width, off]) => width + off);
const longRun = fc
  .tuple(fc.constantFrom(...'aZ7 é'), edgeLength)
  .map(([character, bytes]) => character.repeat(bytes / Buffer.byteLength(character)));

export const asciiText = joined(
  fc.oneof(
    fc.string({ unit: 'binary-ascii' }),
    fc.string(),
    longRun.filter((run) => !run.includes('é')),
  ),
  12,
);

export const unicodeText = fc.oneof(
  joined(fc.oneof(...alphabets, longRun), 40),
  ...alphabets.map((alphabet) => joined(fc.oneof(alphabet, alphabet, alphabet, alphabets[0], alphabets[1]), 12)),
  fc.string({ unit: 'grapheme' }),
);

export const WORDS = [
  'the',
  'The',
  'a',
  'of',
  "don't",
  'don',
  't',
  'cat',
  'été',
  'é',
  '𐐀',
  '東京',
  '東',
  'ﬁn',
  'fin',
  'rock-n-roll',
  'rock',
  'n',
];

/** Few words, so that texts overlap and shingles repeat. */
export const wordyText = joined(
  fc.tuple(fc.constantFrom(...WORDS), fc.constantFrom(' ', ', ', '’', '\n')).map((parts) => parts.join('')),
  14,
);

/** Several go through one kernel, so that what one leaves in a buffer may spoil the next. */
export function several<Item>(item: fc.Arbitrary<Item>): fc.Arbitrary<Item[]> {
  return fc.array(item, { minLength: 1, maxLength: 20, size: 'max' });
}
