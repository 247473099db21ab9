import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { parse } from 'csv-parse/sync';
import type { Page } from 'playwright-core';
import { expect } from 'vitest';
import { report, type Input, type ReportOptions } from '../../../src/index.js';
import { CHAIN, copiesCsv, lines, words } from '../../cli/samples.js';
import { test, type Tab } from '../../support/browser.js';
import { temporaryFolder } from '../../support/folder.js';
import { times } from '../../support/random.js';

const folder = temporaryFolder();
const output = folder.path('report.html');

/** Opens a report, and afterwards checks that the page kept quiet. */
async function visit(tab: Tab, input: Input, options: ReportOptions, act: (page: Page) => Promise<void>) {
  await report(input, { ...options, output });
  await tab.page.goto(pathToFileURL(output).href);
  await act(tab.page);
  expect(tab.problems).toEqual([]);
  expect(tab.requests).toEqual([pathToFileURL(output).href]);
}

const textsOf = (page: Page, selector: string) => page.locator(selector).allTextContents();

async function openFirstGroup(page: Page) {
  await page.locator('summary').first().press('Enter');
  await page.locator('.diff').waitFor();
}

async function savedCsv(page: Page): Promise<string> {
  const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('as CSV').click()]);
  return readFileSync(await download.path(), 'utf8');
}

test('it counts, plots, opens a pair, and follows the slider', ({ tab }) =>
  visit(
    tab,
    [...CHAIN, { id: 'e', text: '' }],
    { link: 'connected', threshold: 0.8, show: ['title'] },
    async (page) => {
      expect(await textsOf(page, 'h1')).toEqual(['2 of 5 records are near-duplicates']);
      expect(await textsOf(page, '.number')).toEqual(['5', '2', '1', '1']);
      await page.locator('figure svg').first().waitFor();
      expect(await page.locator('figure svg').count()).toBe(4);

      await openFirstGroup(page);
      expect(await textsOf(page, '.scores dd, .pair del, .pair ins')).toEqual(['0.666667', 'w1 w2', 'w13 w14']);
      expect(await textsOf(page, '.field bdi')).toEqual(['title', 'First', 'title', 'Third']);
      await page.getByRole('button', { name: 'b 0.81' }).click();
      expect(await textsOf(page, '.scores dd, .pair del, .pair ins')).toEqual(['0.818182', 'w1', 'w13']);

      await page.getByRole('slider').press('ArrowRight');
      expect(await textsOf(page, '.counts')).toEqual(['1 near-duplicate in 1 group · 1 hidden by the slider']);
      expect(await savedCsv(page)).toBe(lines('id_a,id_b,similarity,title_a,title_b', 'a,b,0.818182,First,Second'));
      await page.getByRole('slider').fill('82');
      expect(await textsOf(page, '.groups h3, .regroup code')).toEqual([
        'twinsift report INPUT --link connected --show title --threshold 0.82 -o report.html',
        'No pairs to show',
      ]);
    },
  ));

test('it pages and searches', ({ tab }) =>
  visit(tab, folder.write('many.csv', copiesCsv(25, 2)), {}, async (page) => {
    expect(await page.locator('summary').count()).toBe(20);
    await page.getByRole('button', { name: 'Next' }).click();
    expect(await textsOf(page, 'summary .id')).toEqual(['40', '42', '44', '46', '48']);
    await page.getByRole('searchbox').fill('W120  w121');
    expect(await textsOf(page, 'summary .id')).toEqual(['20']);
    expect(await savedCsv(page)).toBe(lines('id_a,id_b,similarity', '20,21,1.000000'));
  }));

test('texts, ids, columns and file names stay text, on a phone too', async ({ tab }) => {
  const markup = '</script><!--<script><img src=x onerror=alert(1)>';
  const [id, column] = [`=1+"${markup}`, `@${markup}`];
  const text = `${markup} \u2028 $& ${'long'.repeat(100)}`;
  const records = [id, '-b'].map((id) => JSON.stringify({ id, text, [column]: `+${markup}` }));
  const path = folder.write(`${process.platform === 'win32' ? '&lt;' : '<img src=x>'}.jsonl`, lines(...records));
  await tab.page.setViewportSize({ width: 375, height: 700 });
  await visit(tab, path, { html: 'off', show: [column] }, async (page) => {
    await openFirstGroup(page);
    expect(await textsOf(page, '.source, .id, .field .side-a bdi')).toEqual([path, id, column, `+${markup}`]);
    expect(await textsOf(page, '.diff-row:last-child .side-a')).toEqual([text]);
    expect(await page.locator('img').count()).toBe(0);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(375);
    expect(parse(await savedCsv(page))).toEqual([
      ['id_a', 'id_b', 'similarity', `'${column}_a`, `'${column}_b`],
      [`'${id}`, '-b', '1.000000', `'+${markup}`, `'+${markup}`],
    ]);
  });
});

test('the diff marks Chinese by character, keeps code, and folds what is equal', ({ tab }) => {
  const common = times(6, (i) => `<p>${words(i * 5, i * 5 + 4)}</p>`).join('');
  const post = (taste: string, name: string) => ({
    text: `${common}<p>味道${taste}，送餐很快</p><pre><code>if (a &lt; b)\n    return ${name};</code></pre>`,
  });
  const options = { html: 'on', code: 'separate', threshold: 0.3 } as const;
  return visit(tab, [post('不错', 'one'), post('很好', 'two')], options, async (page) => {
    await openFirstGroup(page);
    expect(await textsOf(page, '.scores dt')).toEqual(['Similarity', 'Prose', 'Code']);
    expect(await textsOf(page, 'del, ins')).toEqual(['不错', '很好', 'one', 'two']);
    expect(await textsOf(page, '.side-a code.block')).toEqual(['if (a < b)', '    return one;']);
    const styles = "['del', 'ins'].map((tag) => getComputedStyle(document.querySelector(tag)).textDecorationStyle)";
    expect(await page.evaluate(styles)).toEqual(['dotted', 'solid']);
    const line = page.getByText(words(10, 14), { exact: true }).first();
    expect(await line.isVisible()).toBe(false);
    await page.getByText('Show 4 lines').click();
    expect(await line.isVisible()).toBe(true);
  });
});

test('it says what it left out, and counts it under the slider', ({ tab }) =>
  visit(tab, folder.write('copies.txt', 'the same\n'.repeat(60_000)), { inputFormat: 'lines' }, async (page) => {
    expect(await textsOf(page, '.counts')).toEqual(['59,999 near-duplicates in 1 group']);
    expect(await page.locator('.omissions').textContent()).toContain('lists 49,999 of the 59,999 near-duplicates');
  }));

test('no input and no matches each say so', async ({ tab }) => {
  await visit(tab, folder.write('empty.csv', ''), {}, async (page) =>
    expect(await textsOf(page, 'h1, .empty h2')).toEqual(['No records to compare', 'The input is empty']),
  );
  tab.requests.length = 0;
  await visit(tab, CHAIN, { threshold: 0.9 }, async (page) => {
    expect(await textsOf(page, 'h1, .empty h2')).toEqual([
      'No near-duplicates in 4 records',
      'No pair was found at 0.9',
    ]);
    await page.locator('figure svg').first().waitFor();
    expect(await page.locator('figure svg').count()).toBe(2);
  });
});

test('a report on a test set speaks of leaks throughout', async ({ tab }) => {
  const against = [{ text: 'How many rolls were sold before noon?' }];
  const input = [{ text: `A reader asks. ${against[0].text} We do not know.` }];
  await visit(tab, input, { measure: 'coverage', against, symbols: true }, async (page) => {
    await openFirstGroup(page);
    const text = await page.locator('main').textContent();
    for (const words of ['1 leak in 1 group', 'in the test set', 'counting symbols']) expect(text).toContain(words);
    expect(text).not.toMatch(/near-duplicate/i);
  });
});
