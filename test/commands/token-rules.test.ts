// `--ignore` and `--symbols` beyond the tokeniser: summaries, warnings, hints, the report and the index.

import { copyFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { describe as inWords } from '../../src/cli/summary.js';
import { dedup, explain, Index, pairs, report, type PairsOptions } from '../../src/index.js';
import { align } from '../../src/web/alignment.js';
import { temporaryFolder } from '../support/folder.js';
import { recordsOf } from '../support/rows.js';

const folder = temporaryFolder();
const POSTS = [
  'New café opens at 9 today https://example.org/aB3',
  'RT @city_news: New cafe opens at 10 today https://example.org/Zy8',
  'The ferry leaves at nine, weather permitting',
];
const RULES = { ignore: 'numbers,links, mentions,accents', symbols: true } as const;
const VALIDATED = { ignore: ['accents', 'links', 'mentions', 'numbers'], symbols: true } as const;
const IN_WORDS = 'counting symbols, ignoring accents, links, mentions and numbers';

async function summaryOf(texts: string[], options: PairsOptions = {}): Promise<string> {
  const results = pairs(recordsOf(texts), options);
  await results.toArray();
  return inWords(results.summary, undefined);
}

test('the summary, explain and the report say what counted', async () => {
  expect(await summaryOf(POSTS, RULES)).toContain(IN_WORDS);
  const explained = await explain(recordsOf(POSTS), { ...RULES, record: ['0', '1'] });
  expect(explained.pairs).toMatchObject([{ jaccard: 1, reason: expect.stringContaining(IN_WORDS) }]);
  const { html, summary } = await report(recordsOf(POSTS), RULES);
  expect(summary).toMatchObject({ ...VALIDATED, groups: 1 });
  expect(html).toContain(JSON.stringify(VALIDATED).slice(1, -1));
});

test('a diff marks what counts, and only that', () => {
  expect(align(POSTS[0], POSTS[1], VALIDATED).marks).toEqual([[], []]);
  expect(align('a < b', 'a >= b', { symbols: true }).marks).toEqual([[[2, 3]], [[2, 4]]]);
});

test('an unknown kind is refused with the known ones', async () => {
  await expect(summaryOf(POSTS, { ignore: 'links,case' })).rejects.toThrow(
    /--ignore.*accents, links, mentions and numbers/,
  );
});

test.each([
  ['Senior C++ Developer', 'Senior C# Developer'],
  ['Solve 3x + 5 = 20', 'Solve 3x - 5 = 20'],
  ['Blood group A donors', 'Blood group A- donors'],
  ['if (a = b) return', 'if (a != b) return'],
  ['Service today 👍', 'Service today 👎'],
])('dedup warns of %j against %j, and keeps both with --symbols', async (...texts) => {
  const { summary } = await dedup(recordsOf(texts));
  expect(summary.warnings).toEqual([expect.stringMatching(/only in symbols.*--symbols/)]);
  expect(summary.warnings[0]).toContain(texts[1]);
  expect((await dedup(recordsOf(texts), { symbols: true, threshold: 1 })).summary).toMatchObject({
    kept: 2,
    warnings: [],
  });
});

test.each([
  ['Fabrikam Inc', 'Fabrikam, Inc.', {}],
  ['“Well-known” isn’t it - really?', "Well known isn't it, really!", {}],
  ['Read it at https://example.org/?a=1', 'Read it at https://example.org/b', { ignore: 'links' }],
  [`${POSTS[2].repeat(9)} +`, POSTS[2].repeat(9), {}],
])('dedup removes the copy of %j in silence', async (a, b, options) => {
  expect((await dedup(recordsOf([a, b]), options)).summary).toMatchObject({ kept: 1, warnings: [] });
});

test('the hint fits the data, until it is taken', async () => {
  const names = ['Northwind Traders Ltd', 'Northwind Tradres Ltd', 'Contoso'];
  expect(await summaryOf(names)).toMatch(/Try +--unit char/);
  expect(await summaryOf(names, { unit: 'char' })).not.toContain('--unit char');
  expect(await summaryOf(POSTS)).toMatch(/Try +--ignore links,mentions/);
  expect(await summaryOf(POSTS, { ignore: 'links,mentions' })).not.toContain('--ignore');
  expect(await summaryOf([POSTS[2], 'We walked through the old town for hours'])).not.toMatch(/--unit|--ignore/);
});

test('an index keeps the rules, and refuses others', async () => {
  const path = folder.path('posts.index');
  await Index.addTo(path, recordsOf(POSTS.slice(0, 1)), RULES);
  const index = await Index.open(path, VALIDATED);
  expect(await index.info()).toMatchObject(VALIDATED);
  for (const measure of ['jaccard', 'containment', 'cosine'] as const)
    expect(await index.query({ text: POSTS[1] }, { measure })).toMatchObject([{ id: '0', similarity: 1 }]);
  await index.close();
  await expect(Index.open(path, { ignore: 'links' })).rejects.toThrow(
    'made with --ignore accents,links,mentions,numbers',
  );
  await expect(Index.open(path, { symbols: false })).rejects.toThrow('made with --symbols');
});

test('an index of format 1 has neither', async () => {
  const path = folder.path('old.index');
  copyFileSync(new URL('../fixtures/index/format-1.index', import.meta.url), path);
  await expect(Index.open(path, { ignore: 'links' })).rejects.toThrow('made without --ignore');
  await expect(Index.open(path, { symbols: true })).rejects.toThrow('made without --symbols');
  await (await Index.open(path, { ignore: [], symbols: false })).close();
});

test('one short record is noticed among many other removals, and is said to be marked if it is', async () => {
  const copies = (text: string): string[] => Array<string>(1500).fill(text);
  const [left, right] = ['+', '-'].map((sign) => `Solve for x in 3x ${sign} 5 = 20`);
  const texts = [...copies(POSTS[2].repeat(9)), left, right, ...copies('Thanks a lot')];
  const { summary } = await dedup(recordsOf(texts), { mark: true });
  expect(summary.warnings).toEqual([expect.stringMatching(/^some marked records .*3x - 5/)]);
});

test('the warning about a guessed text speaks of marked records too', async () => {
  const records = [POSTS[0], POSTS[1].repeat(2), POSTS[2]].map((notes) => ({ text: POSTS[2], notes }));
  const { summary } = await dedup(records, { mark: true });
  expect(summary.warnings).toEqual([expect.stringContaining('of 2 marked records checked')]);
});
