import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { optionsPage, PAGE } from '../scripts/options-page.js';
import { REFERENCE, writeReference } from '../scripts/reference.js';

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

test('the reference is current, and the declarations compile on their own', async ({ onTestFinished }) => {
  const fresh = mkdtempSync(join(tmpdir(), 'twinsift-reference-'));
  onTestFinished(() => rmSync(fresh, { recursive: true }));
  await writeReference(fresh);
  const pagesIn = (folder) =>
    Object.fromEntries(
      readdirSync(folder, { recursive: true })
        .filter((name) => name.endsWith('.md'))
        .map((name) => [name, readFileSync(join(folder, name), 'utf8')]),
    );
  expect(pagesIn(REFERENCE)).toEqual(pagesIn(fresh));
}, 60_000);

test('the table of --stats has every field of the summary, and no other', () => {
  const file = ts.createSourceFile('', readFileSync('src/run/summary.ts', 'utf8'), ts.ScriptTarget.Latest);
  const fields = file.statements.find(({ name }) => name?.text === 'Summary').members.map(({ name }) => name.text);
  const [section] = /^## The summary[^]*?^## /m.exec(readFileSync('docs/commands.md', 'utf8'));
  const listed = section.match(/^\| `[^|]+/gm).flatMap((cell) => cell.match(/\w+/g));
  expect(listed.sort()).toEqual(fields.sort());
});
