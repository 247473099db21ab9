import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { optionsPage, PAGE } from '../scripts/options-page.js';

const PAGES = ['README.md', ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : []))];

const blocksOf = (page) =>
  [...readFileSync(page, 'utf8').matchAll(/^```(\w+)\n([^]*?)^```$/gm)].map(([, language, code]) => ({
    language,
    code,
  }));

/** A folder with the examples, in which twinsift is installed. */
function userFolder(onFinished) {
  const folder = mkdtempSync(join(tmpdir(), 'twinsift-docs-'));
  onFinished(() => rmSync(folder, { recursive: true }));
  cpSync('examples', join(folder, 'examples'), { recursive: true });
  const bin = join(folder, 'node_modules/.bin');
  mkdirSync(bin, { recursive: true });
  symlinkSync(resolve('.'), join(folder, 'node_modules/twinsift'));
  symlinkSync(resolve('dist/cli.cjs'), join(bin, 'twinsift'));
  const env = { ...process.env, PATH: bin + delimiter + process.env.PATH };
  return (command, ...args) => promisify(execFile)(command, args, { cwd: folder, env });
}

describe.concurrent.each(PAGES)('%s', (page) => {
  const runnable = blocksOf(page).filter(
    ({ language, code }) => language === 'js' || (language === 'sh' && /^twinsift /m.test(code)),
  );

  // recipes.test.ts runs that page, and checks its results too.
  if (runnable.length > 0 && page !== 'docs/recipes.md')
    test('its examples run as printed', async ({ expect, onTestFinished }) => {
      const run = userFolder(onTestFinished);
      for (const { language, code } of runnable) {
        const { stdout, stderr } = await (language === 'js'
          ? run('node', '--input-type=module', '-e', code)
          : run('sh', '-ec', code));
        expect(stdout + stderr, code).not.toBe('');
        expect(stderr, code).not.toContain('no near-duplicates');
      }
    });

  test('its links lead somewhere', ({ expect }) => {
    const links = [...readFileSync(page, 'utf8').matchAll(/\]\((?!https:)([^)#]+)/g)].map(([, link]) => link);
    expect(links.filter((link) => !existsSync(join(dirname(page), link)))).toEqual([]);
  });
});

test('the README shows what npm start prints', async ({ onTestFinished }) => {
  const start = JSON.parse(readFileSync('package.json', 'utf8')).scripts.start.replace('node dist/cli.cjs', 'twinsift');
  const { stdout, stderr } = await userFolder(onTestFinished)('sh', '-c', `${start} --format table`);
  const timeless = (text) => text.replace(/in [\d.]+ s/, '');
  expect(timeless(blocksOf('README.md').find(({ language }) => language === 'text').code)).toBe(
    timeless(`${stdout}\n${stderr}`),
  );
});

test('the page of options is current', async () => {
  expect(readFileSync(PAGE, 'utf8')).toBe(await optionsPage());
});
