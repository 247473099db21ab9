// Markdown, code apart, stems, skip-grams and the hashing trick.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { explain, pairs } from '../../src/index.js';
import { featurePartsOf, tokenPartsOf, type TextOptions } from '../reference/features.js';
import { joined, forAll } from '../support/property.js';
import { Random, times } from '../support/random.js';
import { foundPairs, recordsOf } from '../support/rows.js';
import { expectReferenceFeatures } from './agreement.js';

const PIECES = ['`', '`', '``', '\n```\n', '\n```js\n', '\n~~~~\n', '\n~~~\n', '\n', '\n\n', ' ', ' ', '\\`'];
const WORDS = ['The', 'the', 'running', 'Runs', 'a_b', 'x', 'Été', 'é_É', '東京', '<b>', '<code>', '</code>', '&lt;'];
const texts = fc.array(joined(fc.constantFrom(...PIECES, ...WORDS, ...WORDS.map((word) => ` ${word} `)), 30), {
  minLength: 4,
  maxLength: 4,
});
const analyses = fc.record<TextOptions>({
  html: fc.constantFrom('on', 'off'),
  markdown: fc.boolean(),
  stem: fc.constantFrom(undefined, 'english'),
  minTokenLength: fc.nat(2),
  minTokens: fc.nat(4),
  shingle: fc.integer({ min: 2, max: 4 }),
  skipGrams: fc.nat(3),
  unit: fc.constantFrom('word', 'word', 'char'),
});

test('Markdown, stems and skip-grams give the features of the reference', () =>
  forAll(60, fc.tuple(texts, analyses, fc.constantFrom('keep', 'drop', 'only')), ([texts, options, code]) =>
    expectReferenceFeatures(texts, { ...options, code }),
  ));

test('prose and code have the tokens and features of the reference', () =>
  forAll(30, fc.tuple(texts, analyses), async ([texts, analysis]) => {
    const options = { ...analysis, code: 'separate' } as const;
    const { records } = await explain(recordsOf(texts), { ...options, record: ['0', '1', '2', '3'] });
    records.forEach(({ code, skipped, ...prose }, i) => {
      const features = featurePartsOf(texts[i], options).map((part) => [
        ...new Set(part.map((feature) => JSON.parse(feature).join(options.unit === 'char' ? '' : ' '))),
      ]);
      expect([prose.features, code?.features]).toEqual(features);
      if (!skipped) expect([prose.tokens, code?.tokens]).toEqual(tokenPartsOf(texts[i], options));
    });
  }));

test.each([
  ['<p>The Loops</p><pre>the Loops a_b &lt; c &amp;&amp; d</pre>', { html: 'on' }],
  ['The Loops\n```c\nthe Loops a_b < c && d\n```', { html: 'off', markdown: true }],
  ['The `the Loops a_b <c && d` Loops', { html: 'on', markdown: true }],
] as const)('the code of %j keeps its case, underscores and stop words', async (text, reading) => {
  const options = { ...reading, code: 'separate', stopwords: 'en', stem: 'en', record: '0' } as const;
  const [record] = (await explain(recordsOf([text]), options)).records;
  expect(record).toMatchObject({ tokens: ['loop'], code: { tokens: ['the', 'Loops', 'a_b', 'c', 'd'] } });
});

test('too few hashed features make unrelated texts match, with a warning; many change nothing', async () => {
  const random = new Random(2);
  const unrelated = times(10, () => random.words(80).join(' '));
  const records = recordsOf([...unrelated, `${unrelated[0]} more`]);
  const options = { method: 'exact', shingle: 1 } as const;

  const few = pairs(records, { ...options, hashFeatures: 16 });
  const found = await few.toArray();
  expect(found).toHaveLength(55);
  expect(few.summary.warnings).toEqual([expect.stringContaining('--hash-features 16 is so few')]);

  const warnings: string[] = [];
  const many = await foundPairs(records, { ...options, hashFeatures: 2 ** 18, onWarning: (w) => warnings.push(w) });
  expect(many).toEqual([[0, 10, 80 / 81]]);
  expect(warnings).toEqual([]);
});
