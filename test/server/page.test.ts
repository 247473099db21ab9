import { afterAll, expect, onTestFinished } from 'vitest';
import { Index, serve } from '../../dist/index.js';
import { test } from '../support/browser.js';
import { temporaryFolder } from '../support/folder.js';
import { FOX, TEA } from './client.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const path = temporaryFolder().path('index');
const records = [
  { id: 'fox', text: FOX },
  { id: 'tea', text: TEA },
  { id: `<b>${'long'.repeat(40)}</b>`, text: `${MARKUP} ${'wide'.repeat(80)}` },
];
await Index.addTo(path, records, { html: 'off' });
const [open, guarded] = await Promise.all(
  ['', 'sesame'].map((token) => serve(path, { port: 0, readOnly: true, token })),
);
afterAll(() => Promise.all([open.close(), guarded.close()]));

test('the keyboard alone leads from a text to its diff', async ({ tab: { page, problems, requests } }) => {
  const response = await page.goto(open.url);
  expect(response!.headers()['content-security-policy']).toContain("default-src 'none'");
  await page.locator('textarea:focus').waitFor();
  await page.keyboard.insertText(FOX.replace('lazy', 'sleepy'));
  await page.locator('.matches').waitFor();
  expect(await page.locator('.id').allTextContents()).toEqual(['fox', 'tea']);
  for (const key of ['Tab', 'Tab', 'Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
  expect([await page.textContent('del'), await page.textContent('ins')]).toEqual(['sleepy', 'lazy']);
  expect([problems, requests.filter((url) => !url.startsWith(open.url))]).toEqual([[], []]);
});

test('records stay text, and fit a phone', async ({ tab: { page, problems } }) => {
  await page.setViewportSize({ width: 340, height: 700 });
  await page.goto(open.url);
  await page.fill('textarea', 'onerror alert');
  await page.click('summary');
  expect(await page.textContent('.diff')).toContain(MARKUP);
  expect(await page.locator('main img, main b').count()).toBe(0);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(340);
  expect(problems).toEqual([]);
});

test('it asks for a value in each column of --within', async ({ tab: { page, problems } }) => {
  const scoped = ['Acme', 'Bolt', ''].map((company) => ({ id: `of ${company || 'none'}`, text: FOX, company }));
  await Index.addTo(`${path}-within`, scoped, { within: 'company' });
  const service = await serve(`${path}-within`, { port: 0, readOnly: true, token: '' });
  onTestFinished(() => service.close());
  await page.goto(service.url);
  await page.fill('textarea', FOX);
  await expect.poll(() => page.locator('.id').allTextContents(), { timeout: 10_000 }).toEqual(['of none']);
  await page.getByLabel('Within company').fill('Bolt');
  await expect.poll(() => page.locator('.id').allTextContents(), { timeout: 10_000 }).toEqual(['of Bolt']);
  await page.getByLabel('Within company').fill('bolt');
  await page.getByText('Only records with company "bolt" were searched').waitFor();
  expect(problems).toEqual([]);
});

test('it asks for the token until it is right', async ({ tab: { page } }) => {
  await page.goto(guarded.url);
  await page.getByLabel('token').fill('wrong');
  await page.keyboard.press('Enter');
  expect(await page.getByRole('alert').textContent()).toContain('not the right one');
  await page.getByLabel('token').fill('sesame');
  await page.keyboard.press('Enter');
  await page.fill('textarea', 'green tea');
  expect(await page.textContent('.id')).toBe('tea');
});
