// `--ignore` and `--symbols` in the tokeniser, and in the words that pages mark.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { explain } from '../../src/index.js';
import { withoutLinks } from '../../src/text/links.js';
import { IGNORABLE, type TokenRules } from '../../src/text/token-rules.js';
import { wordsOf } from '../../src/text/words.js';
import { tokenPartsOf } from '../reference/features.js';
import * as reference from '../reference/ignored.js';
import { temporaryFolder } from '../support/folder.js';
import { forAll, joined } from '../support/property.js';
import { recordsOf } from '../support/rows.js';
import { expectReferenceFeatures, WHOLE_TEXT } from './agreement.js';
import { asciiText, several, unicodeText, WORDS, wordyText } from './texts.js';

const folder = temporaryFolder();

const CASES: [TokenRules, string, string][] = [
  [
    { ignore: ['accents'] },
    'Misérables STRASSE Straße İstanbul ILIK ılık Łódź',
    'miserables strasse strasse istanbul ilik ilik lodz',
  ],
  [{ ignore: ['accents'] }, 'Ελλάδα ёлка за\u0301мок שָׁלוֹם', 'ελλαδα елка замок שלום'],
  [{ ignore: ['accents'] }, 'ذَهَبَ الولـد إلى المدرسة', 'ذهب الولد الي المدرسه'],
  [{ ignore: ['accents'] }, 'किताब ज़रा が 한글 ก่', 'किताब ज़रा が 한글 ก่'],
  [{ ignore: ['links'] }, 'see https://example.org/a_(b)?c=1, www.example.org or bit.ly/x9 now', 'see or now'],
  [
    { ignore: ['links'] },
    'todayhttp://example.org/x [guide](s3://b/k)here mailto:jo.a+b@example.org',
    'today guide here',
  ],
  [{ ignore: ['links'] }, 'Node.js/React Amazon.com react@18.2.0 @city', 'node js react amazon com react 18 2 0 city'],
  [{ ignore: ['links'] }, '看http://example.org/a很好', '看 很 好'],
  [{ ignore: ['mentions'] }, 'RT @city_news: art @a.b opens, a@example.org @ 5', 'art opens a example org 5'],
  [{ ignore: ['numbers'] }, 'room 12b, 7 or ١٢٣ or 3.5 or ４2', 'room 0b 0 or 0 or 0 0 or 0'],
  [{ symbols: true }, 'C++ or C#: a_b >= 5€…', 'c + + or c # : a _ b > = 5 € . . .'],
  [{ symbols: true }, 'a👍🏽👍 🇩🇪🇫🇷 👩‍💻 ❤️', 'a 👍🏽 👍 🇩🇪 🇫🇷 👩‍💻 ❤'],
  [{ symbols: true, ignore: [...IGNORABLE] }, 'RT @a: é ≠ 10 (http://example.org/a).', 'e ≠ 0 ( ) .'],
];

test.each(CASES)('with %j, %j has the tokens %j', async (rules, text, tokens) => {
  const [record] = (await explain(recordsOf([text]), { ...rules, record: '0' })).records;
  expect(record.tokens.join(' ')).toBe(tokens);
  expect(
    wordsOf(text, rules)
      .map(({ key }) => key)
      .join(''),
  ).toBe(tokens.replaceAll(' ', ''));
});

const LINK_PIECES = [
  ...['http', 'HTTPS', '://', 'https://', 'www.', '.com', '.ly/', 'mailto:', 'RT', 'rt ', ' @', '@', '@', 'a@b.c'],
  ...['a', 'bc', '7', 'é', 'я', '東', '«', ...'  \n..:/-_+()[]"<,!'],
];
const linkText = joined(fc.constantFrom(...LINK_PIECES), 24);
const signText = joined(
  fc.constantFrom(...'👍🏽👩💻❤🇩🇪\u200d\u200d\ufe0f\u20e3#+_ ™≠=\u0338a1٣๓éłß\u0301ـَأةשָ\u00ad東⺀'),
  16,
);
const anyText = fc.oneof(linkText, linkText, signText, unicodeText, asciiText);
const rules = { ignore: fc.subarray([...IGNORABLE]), symbols: fc.boolean() };

test('the tokens are those of the reference', () =>
  forAll(150, fc.tuple(several(anyText), fc.record(rules)), ([texts, options]) =>
    expectReferenceFeatures(texts, { ...options, shingle: WHOLE_TEXT }),
  ));

test('pages blank what the reference does', () =>
  forAll(3000, fc.tuple(linkText, rules.ignore), ([text, ignore]) => {
    expect(withoutLinks(text, { ignore })).toBe(reference.withoutLinks(text, ignore));
  }));

test('stop words are folded as the texts are, and the other options hold', () => {
  const options = fc.record({
    ...rules,
    stopwords: fc.shuffledSubarray([...WORDS, 'ete', '42'], { maxLength: 6 }),
    unit: fc.constantFrom('word', 'char'),
    shingle: fc.integer({ min: 1, max: 4 }),
    minTokenLength: fc.nat(2),
    minTokens: fc.nat(4),
  });
  return forAll(30, fc.tuple(several(fc.oneof(wordyText, linkText, fc.subarray(WORDS))), options), ([texts, options]) =>
    expectReferenceFeatures(texts, options, { stopwords: folder.write('stop.txt', options.stopwords.join('\n')) }),
  );
});

test('code that is scored apart has the tokens of the reference', () =>
  forAll(25, fc.tuple(fc.oneof(linkText, signText), fc.record(rules)), async ([piece, given]) => {
    const text = `Été ${piece}<pre>Été_1 ${piece}</pre>`.replace(/<(?!\/?pre>)/g, '&lt;');
    const options = { ...given, html: 'on', code: 'separate' } as const;
    const [record] = (await explain(recordsOf([text]), { ...options, record: '0' })).records;
    expect([record.tokens, record.code?.tokens]).toEqual(tokenPartsOf(text, options));
  }));
