import fc from 'fast-check';
import { expect, test } from 'vitest';
import { tokenise } from '../reference/tokens.js';
import { temporaryFolder } from '../support/folder.js';
import { forAll } from '../support/property.js';
import { times } from '../support/random.js';
import { foundPairs, recordsOf } from '../support/rows.js';
import { EVERY_SCORE, expectReferenceFeatures, WHOLE_TEXT } from './agreement.js';
import { asciiText, several, unicodeText } from './texts.js';

const folder = temporaryFolder();

test('ASCII text has the tokens of the reference', () =>
  forAll(15, several(asciiText), (texts) => expectReferenceFeatures(texts, { shingle: WHOLE_TEXT })));

test('Unicode text has the tokens of the reference', () =>
  forAll(60, several(unicodeText), (texts) => expectReferenceFeatures(texts, { shingle: WHOLE_TEXT })));

test('a token is the same wherever it lies in a block, and whatever else the text holds', () => {
  const texts = times(70, (offset) => ['.', '’'].map((end) => `${' '.repeat(offset)}Seventeen17Letters x${end}`));
  return expectReferenceFeatures(texts.flat(), { shingle: WHOLE_TEXT });
});

test('every byte of a token counts, and so does its length', async () => {
  const tokens = times(70, (length) => times(length + 1, (place) => 'a'.repeat(place).concat('b').padEnd(length, 'a')));
  const distinct = [...new Set([...tokens.flat(), ...times(70, (length) => 'a'.repeat(length + 1))])];
  expect(await foundPairs(recordsOf(distinct), { method: 'exact', threshold: 0 })).toEqual([]);
});

test('text that grows elevenfold when normalised loses nothing', () =>
  expectReferenceFeatures([`${'ﷺ'.repeat(300)} end`, `${'㌀½'.repeat(100)} end`], { shingle: WHOLE_TEXT }));

test('bytes that are not UTF-8 separate words, as replacement characters do', () => {
  const sound = ['61', '5a', '20', 'c3a9', 'cc81', 'cea3', 'e69db1', 'f0909080'];
  const cutShort = ['c3', 'e69d', 'f09090', '80', 'bf'];
  const forbidden = ['c181', 'e08181', 'f0808181', 'eda080', 'f4908080', 'f8', 'ff'];
  const bytes = fc.array(fc.constantFrom(...sound, ...sound, ...cutShort, ...forbidden), {
    maxLength: 30,
    size: 'max',
  });
  return forAll(30, bytes, async (pieces) => {
    const text = Buffer.from(`7820${pieces.join('')}`, 'hex');
    const twin = JSON.stringify({ id: 1, text: tokenise(text.toString()) });
    const path = folder.write(
      'bad.jsonl',
      Buffer.concat([Buffer.from('{"id":0,"text":"'), text, Buffer.from(`"}\n${twin}\n`)]),
    );
    expect(await foundPairs(path, { encoding: 'utf-8', shingle: WHOLE_TEXT, ...EVERY_SCORE })).toEqual([[0, 1, 1]]);
  });
});

test.for([
  ['soft hyphen', '\u00ad', '&shy;'],
  ['word joiner', '\u2060', '&NoBreak;'],
  ['zero-width joiner', '\u200d', '&zwj;'],
  ['variation selector', '\ufe0f', '&#xFE0F;'],
  ['direction mark', '\u200f', '&rlm;'],
  ['direction isolate', '\u2068', '&#8296;'],
  ['byte-order mark', '\ufeff', '&#xfeff;'],
])('a %s neither separates nor counts', async ([, character, reference]) => {
  const texts = ['', character, reference].map(
    (it) => `${it}The${it}se cafe${it}\u0301s ${it} <code>get${it}All</code>`,
  );
  const stopwords = folder.write('stop.txt', 'th\u00adese');
  const records = recordsOf([...texts, 'cafés <code>getAll</code>']);
  for (const options of [{}, { unit: 'char' }, { code: 'separate' }] as const)
    expect(await foundPairs(records, { ...options, stopwords, html: 'on', threshold: 1 })).toHaveLength(6);
});

test('a zero-width space or non-joiner stands for a space', async () => {
  const texts = ['\u0020', '\u200b', '\u200c', ''].map((gap) => `می${gap}خواهم`);
  expect(await foundPairs(recordsOf(texts), EVERY_SCORE)).toEqual([
    [0, 1, 1],
    [0, 2, 1],
    [1, 2, 1],
  ]);
});
