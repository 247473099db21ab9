// Real Chromium for the tests of a page.

import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium, type Browser, type Page } from 'playwright-core';
import { afterAll, test as base } from 'vitest';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'chrome.exe'];
const MISSING =
  'Chromium was not found. Install it (on Debian: apt-get install chromium), or set CHROMIUM to the path of Chrome.';

const executablePath = (
  process.env.CHROMIUM
    ? [process.env.CHROMIUM]
    : (process.env.PATH ?? '').split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)))
).find((path) => existsSync(path));

export interface Tab {
  page: Page;
  /** Console errors and warnings, breaches of the content security policy among them, uncaught errors and dialogs. */
  problems: string[];
  /** The address of every request, the page's own included. */
  requests: string[];
}

let launched: Promise<Browser> | undefined;
afterAll(async () => (await launched)?.close());
if (!executablePath && !process.env.CI) process.stderr.write(`Skipping the tests in a browser. ${MISSING}\n`);

/** A test that asks for `tab` gets a fresh one. Without Chromium it is skipped, or fails if CI is set. */
export const test = base.extend<{ tab: Tab }>({
  async tab({ skip }, use) {
    if (!executablePath && process.env.CI) throw new Error(MISSING);
    if (!executablePath) skip(MISSING);
    const browser = await (launched ??= chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] }));
    const page = await browser.newPage();
    const tab: Tab = { page, problems: [], requests: [] };
    page.on('console', (message) => ['error', 'warning'].includes(message.type()) && tab.problems.push(message.text()));
    page.on('pageerror', (error) => tab.problems.push(error.message));
    page.on('dialog', (dialog) => {
      tab.problems.push(`dialog: ${dialog.message()}`);
      return dialog.dismiss();
    });
    page.on('request', (request) => tab.requests.push(request.url()));
    await use(tab);
    await page.close();
  },
});
