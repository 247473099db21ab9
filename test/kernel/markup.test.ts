import fc from 'fast-check';
import { expect, test } from 'vitest';
import { tokensOf } from '../reference/features.js';
import { INLINE_TAGS } from '../reference/markup.js';
import { forAll, joined } from '../support/property.js';
import { foundPairs, recordsOf } from '../support/rows.js';
import { EVERY_SCORE, expectReferenceFeatures, WHOLE_TEXT } from './agreement.js';
import { several } from './texts.js';

const BLOCK_TAGS = [
  'p',
  'div',
  'br',
  'h1',
  'li',
  'img',
  'blockquote',
  'codes',
  'pr',
  'spa',
  'strongly',
  'my-tag',
  'scripts',
];

const name = fc
  .tuple(
    fc.oneof(fc.constantFrom(...INLINE_TAGS), fc.constantFrom(...BLOCK_TAGS), fc.constantFrom('code', 'pre')),
    fc.boolean(),
  )
  .map(([name, upper]) => (upper ? name.toUpperCase() : name));
const attributes = joined(
  fc.constantFrom(
    ' hidden',
    ' a=b',
    ' a="x > y"',
    " a='<p>\"'",
    '\na = "it\'s"',
    " a=it's",
    ' a=""',
    ' a=/b/?c="d',
    ' a="&amp;"',
    ' /',
    '\t',
  ),
  3,
);
const tag = fc.oneof(
  fc.tuple(name, attributes).map(([name, attributes]) => `<${name}${attributes}>`),
  name.map((name) => `<${name}/>`),
  name.map((name) => `</${name}>`),
  name.map((name) => `</${name}\n>`),
);
const hidden = fc.constantFrom(
  ...[
    '<!-- a <p> b -->',
    '<!---->',
    '<!-->',
    '<!--->',
    '<!--!> a -->',
    '<!---!> a -->',
    '<!-- a -- b --->',
    '<!DOCTYPE html>',
    '<?php echo a ?>',
    '</3 a>',
  ],
  ...['<script>if (a<b) c("</p>")</script>', '<SCRIPT src="a">b</scripts>c</Script >', '<style>a>b{}<!--</style>'],
);
const reference = joined(
  fc.constantFrom(
    ...['&amp;', '&lt;', '&gt;', '&quot;', '&apos;', '&nbsp;', '&eacute;', '&Eacute', '&Sigma;', '&fjlig;', '&nvlt;'],
    ...['&#65;', '&#x41', '&#X6771;', '&#769;', '&#138;', '&#0;', '&#xD800;', '&#x110000;', '&#00000000000000000066;'],
    ...[
      '&CounterClockwiseContourIntegral;',
      '&notin',
      '&unknown;',
      '&AMP',
      '&lt',
      '&',
      '&#',
      '&#x',
      'amp;',
      ';',
      'b',
      '1',
    ],
  ),
  3,
);
const words = fc.constantFrom(
  'a',
  'Word',
  'é',
  'Σ',
  '東',
  '\u0301',
  ' ',
  'two words',
  'x'.repeat(15),
  'a < b',
  '<3',
  '<é',
  '>',
  '"',
);
const cutShort = fc.constantFrom('', '', '<', '<p ', '<a b="c', '<!-- a', '<script>a', '<code>a');
const html = fc
  .tuple(joined(fc.oneof(words, words, words, tag, tag, hidden, reference), 30), cutShort)
  .map((parts) => parts.join(''));

test.each(['keep', 'drop', 'only'] as const)('HTML has the tokens of the reference with code: %s', (code) =>
  forAll(25, several(html), (texts) => expectReferenceFeatures(texts, { html: 'on', code, shingle: WHOLE_TEXT })),
);

test('a tag separates words unless it is an inline one', () => {
  const texts = [...INLINE_TAGS, ...BLOCK_TAGS, 'pre'].map((name) => `x<${name}>y</${name}>z`);
  return expectReferenceFeatures(texts, { html: 'on', shingle: WHOLE_TEXT });
});

test.each(['keep', 'drop', 'only'] as const)(
  'text that is not HTML keeps its tags and has no code, with code: %s',
  (code) =>
    forAll(5, several(html), (texts) => expectReferenceFeatures(texts, { html: 'off', code, shingle: WHOLE_TEXT })),
);

test.each([
  ['a quoted > in a closing tag', 'a</p b=">d">c', ['a', 'c']],
  ['a space after </', 'a</ p>b', ['ab']],
  ['CDATA, which ends at the first >', 'a<![CDATA[b>c]]>d', ['ac', 'd']],
  ['a script that seems to close itself', 'a<script/><p>b</script>c', ['a', 'c']],
  ['a comment that ends in --!>', 'a<!-- b --!>c', ['ac']],
])('where htmlparser2 departs from the HTML standard, the kernel does not: %s', async (_, text, tokens) => {
  expect(tokensOf(text, { html: 'on' })).not.toEqual(tokens);
  const found = await foundPairs(recordsOf([text, tokens]), { html: 'on', shingle: WHOLE_TEXT, ...EVERY_SCORE });
  expect(found).toEqual([[0, 1, 1]]);
});
