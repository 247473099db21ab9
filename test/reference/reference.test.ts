// The reference vouches for the product, so cases worked out by hand vouch for the reference.

import { expect, test } from 'vitest';
import { featuresOf, tokenPartsOf, tokensOf, type TextOptions } from './features.js';
import { groupRows, matchingPairs, nearestRows, removalRows, scoreAll } from './matching.js';
import { comparison } from './measures.js';

test.each<[string, TextOptions, string]>([
  ['Ｏﬃce cafe\u0301, x_1²', {}, 'office caf\u00e9 x 12'],
  ['ΟΔΟΣ ΣΟΦΗ', {}, 'οδος σοφη'],
  ['go東京now น้ำ 한글', {}, 'go 東 京 now น้ํ า 한글'],
  ['<p>a<b>b</b><!-- c -->d</p>e<script>f</script>&eacute;&lt;g', { html: 'on' }, 'abd e é g'],
  ['a<code>b</code>c<pre>d</pre>', { html: 'on', code: 'keep' }, 'abc d'],
  ['a<code>b</code>c<pre>d</pre>', { html: 'on', code: 'drop' }, 'a c'],
  ['a<code>b</code>c<code>d</code>', { html: 'on', code: 'only' }, 'b d'],
  ["Don, I don't eat t-bones", { stopwords: ["don't", 'i'] }, 'don eat t bones'],
  ['a 𐐀 𐐀𐐀 bc', { minTokenLength: 2 }, '𐐨𐐨 bc'],
  ['the cat', { stopwords: ['the'], minTokens: 2 }, 'cat'],
  ['the cat', { minTokens: 3 }, ''],
])('the tokens of %j with %j', (text, options, tokens) => {
  expect(tokensOf(text, options).join(' ')).toBe(tokens);
});

test('shingles of words and characters', () => {
  expect(featuresOf('a b c d')).toEqual(['["a","b","c"]', '["b","c","d"]']);
  expect(featuresOf('a b')).toEqual(['["a","b"]']);
  expect(featuresOf('ab, c', { unit: 'char' })).toEqual(['["a","b"," "]', '["b"," ","c"]']);
  expect(featuresOf('?!')).toEqual([]);
});

test('a chain is one connected group, and its far end is kept by the direct rule', () => {
  const scores = scoreAll(['a b c', '', 'b c d', 'c d e', ''], { shingle: 1 });
  const rule = { threshold: 0.5 };
  expect(matchingPairs(scores, rule).map(String)).toEqual(['0,2,0.5', '2,3,0.5']);
  expect(groupRows(scores, rule, 'connected').map(String)).toEqual(['0,0,1', '0,2,0.5', '0,3,0.2']);
  expect(groupRows(scores, rule, 'direct').map(String)).toEqual(['0,0,1', '0,2,0.5']);
  expect(removalRows(scores, rule)).toEqual([[0, 2, 0.5]]);
});

test('skip-grams pass over so many tokens in all', () => {
  const features = featuresOf('a b c d e', { skipGrams: 1 }).map((feature) => feature.replace(/\W/g, ''));
  expect(features).toEqual(['abc', 'abd', 'acd', 'bcd', 'bce', 'bde', 'cde']);
});

test('code that is scored apart keeps its case, underscores, stop words and endings', () => {
  const options = { markdown: true, code: 'separate', stopwords: ['the'], stem: 'english' } as const;
  expect(tokenPartsOf('The Cats `the Cats`\n```js\na_b < c\n```\nran', options)).toEqual([
    ['cat', 'ran'],
    ['the', 'Cats', 'a_b', 'c'],
  ]);
});

test('containment, cosine and the harmonic mean', () => {
  expect(scoreAll(['a b', 'a b c d'], { measure: 'containment', shingle: 1 })[1]).toEqual([1]);
  expect(scoreAll(['a b', 'a b c d'], { measure: 'containment', shingle: 1, directed: true })[1]).toEqual([0.5]);
  expect(scoreAll(['a a a b b b b', 'a'], { measure: 'cosine', tf: 'raw', idf: 'none' })[1]).toEqual([0.6]);
  expect(scoreAll(['a', 'a', ''], { measure: 'cosine', idf: 'spark' })[1]).toEqual([0]);
  const compare = comparison(['a `x`', 'a `x y z w`', 'a b', '`x`'], { markdown: true, code: 'separate', shingle: 1 });
  expect(compare(0, 1)).toEqual({ similarity: 0.4, prose: 1, code: 0.25 });
  expect(compare(0, 2)).toEqual({ similarity: 0.5, prose: 0.5, code: null });
  expect(compare(2, 3)).toEqual({ similarity: 0, prose: null, code: null });
});

test('neighbours come best first, without the query and without a score of 0', () => {
  const scores = scoreAll(['a', 'a b', 'b', 'c', 'a b'], { shingle: 1 });
  expect(nearestRows(scores, { threshold: 0 }, 1, 9).map(String)).toEqual(['1,4,1', '1,0,0.5', '1,2,0.5']);
});
