import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dedup } from '../../src/index.js';
import { matchingPairs, scoreAll } from '../reference/matching.js';
import { temporaryFolder } from '../support/folder.js';
import { forAll } from '../support/property.js';
import { foundPairs, recordsOf } from '../support/rows.js';
import { EVERY_SCORE, expectReferenceFeatures } from './agreement.js';
import { several, unicodeText, WORDS, wordyText } from './texts.js';

const folder = temporaryFolder();

const shingling = { shingle: fc.integer({ min: 1, max: 7 }), unit: fc.constantFrom('word', 'char') };
const filters = { minTokenLength: fc.nat(4), minTokens: fc.nat(8) };

test('shingles of words and of characters give the scores of the reference', () =>
  forAll(25, fc.tuple(several(fc.oneof(wordyText, unicodeText)), fc.record(shingling)), ([texts, options]) =>
    expectReferenceFeatures(texts, options),
  ));

test('stop words and the least lengths give the scores of the reference, and leave ready tokens alone', () => {
  const texts = several(fc.oneof(wordyText, wordyText, fc.subarray(WORDS)));
  const options = fc.record({ ...shingling, ...filters, stopwords: fc.shuffledSubarray(WORDS, { maxLength: 6 }) });
  return forAll(35, fc.tuple(texts, options), ([texts, options]) =>
    expectReferenceFeatures(texts, options, { stopwords: folder.write('stop.txt', options.stopwords.join('\n')) }),
  );
});

test('a language and a file of stop words add up', () =>
  expectReferenceFeatures(
    ['The walrus and the carpenter', 'a walrus with an oyster'],
    { shingle: 1, stopwords: ['the', 'and', 'a', 'with', 'an', 'oyster'] },
    { stopwords: ['en', folder.write('own.txt', 'Oyster\n')] },
  ));

test('ready tokens keep their case, spaces and markup', () =>
  expectReferenceFeatures([['A b'], ['a b'], ['a', 'b'], ['A', 'b'], ['<b>', 'a'], ['ﬁ', '&amp;'], 'fi a b'], {
    shingle: 1,
    html: 'on',
  }));

test('several columns are one text with line breaks between them', () =>
  forAll(10, fc.tuple(several(fc.tuple(wordyText, wordyText)), fc.record(shingling)), async ([rows, options]) => {
    const records = rows.map(([title, body], id) => ({ id, title: `${title}x`, body }));
    const scores = scoreAll(
      records.map(({ title, body }) => `${title}\n${body}`),
      options,
    );
    const found = await foundPairs(records, { text: ['title', 'body'], ...options, ...EVERY_SCORE });
    expect(found).toEqual(matchingPairs(scores, { threshold: 0 }));
  }));

test('texts with no tokens or too few match nothing, are kept, and are counted', async () => {
  const texts = ['', '', '?!', 'one two', 'one two', 'a b c', 'a b c', 'one two three', 'one two three'];
  const { kept, summary } = await dedup(recordsOf(texts), { minTokens: 3, minTokenLength: 2 });
  expect(kept.map(({ id }) => id)).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
  expect(summary).toMatchObject({ compared: 2, skipped: { empty: 5, tooShort: 2 } });
});
