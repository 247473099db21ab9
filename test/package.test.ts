// Installs the package as a user would, from a copy of the working tree, so that the checkout's dist/ stays as it is.

import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { afterAll, expect, test } from 'vitest';
import { CHAIN_CSV, CHAIN_PAIRS, copiesCsv } from './cli/samples.js';

const CHECKOUT = fileURLToPath(new URL('..', import.meta.url));
const NOT_COPIED = ['.git', '.venv', 'node_modules', 'dist', 'bench', 'test'];
const TIMEOUT = 600_000;

// What `npm test` and git hooks set would point the commands below back at the checkout.
const env = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(GIT_|npm_config_local_prefix$)/.test(name))),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_update_notifier: 'false',
};

const CONSUMER = `
import { dedup, groups, pairs, UsageError, type Pair, type Summary } from 'twinsift';

const results = pairs('many.csv', { threshold: 0.8, threads: 2, splitSize: '1K', stopwords: 'en' });
const found: Pair[] = [];
for await (const pair of results) found.push(pair);
const summary: Summary = results.summary;

const records = [{ id: 'a', text: 'same', year: 1999 }, { id: 'b', text: 'same', year: 2000 }];
const years: number[] = (await dedup(records)).kept.map(({ year }) => year);

let refused = false;
try {
  // @ts-expect-error The types know the choices.
  groups(records, { link: 'loose' });
} catch (error) {
  refused = error instanceof UsageError;
}
console.log(JSON.stringify({ pairs: found.length, threads: summary.threads, years, refused }));
`;

const root = mkdtempSync(join(tmpdir(), 'twinsift-package-'));
afterAll(() => rmSync(root, { recursive: true }));

function run(cwd: string, command: string, ...words: string[]): Promise<string> {
  return new Promise((resolve, reject) => {
    execFile(command, words, { cwd, env }, (error, stdout) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout),
    );
  });
}

function copyOfWorkingTree(name: string): string {
  const copy = join(root, name);
  for (const entry of readdirSync(CHECKOUT)) {
    if (!NOT_COPIED.includes(entry)) cpSync(join(CHECKOUT, entry), join(copy, entry), { recursive: true });
  }
  return copy;
}

async function packedFile(): Promise<string> {
  const copy = copyOfWorkingTree('packed');
  symlinkSync(join(CHECKOUT, 'node_modules'), join(copy, 'node_modules'));
  const printed = await run(copy, 'npm', 'pack');
  return join(copy, printed.trim().split('\n').at(-1)!);
}

async function gitUrl(): Promise<string> {
  const copy = copyOfWorkingTree('repository');
  const settings = ['user.name=Test', 'user.email=test@example.org', 'commit.gpgsign=false'].flatMap((pair) => [
    '-c',
    pair,
  ]);
  await run(copy, 'git', 'init');
  await run(copy, 'git', 'add', '.');
  await run(copy, 'git', ...settings, 'commit', '-m', 'Copy the working tree');
  return `git+${pathToFileURL(copy)}`;
}

test.concurrent.for([
  ['the file that npm pack makes', packedFile],
  ['a git URL', gitUrl],
] as const)(
  'installed from %s, the binary, the library and its types work',
  { timeout: TIMEOUT },
  async ([, source]) => {
    const project = join(root, `user-of-${source.name}`);
    mkdirSync(project);
    const compilerOptions = {
      strict: true,
      exactOptionalPropertyTypes: true,
      target: 'ES2022',
      module: 'NodeNext',
      lib: ['ES2022'],
      types: ['node'],
      typeRoots: [join(CHECKOUT, 'node_modules/@types')],
      skipDefaultLibCheck: true,
    };
    const files = {
      'package.json': JSON.stringify({ private: true, type: 'module' }),
      'tsconfig.json': JSON.stringify({ compilerOptions, files: ['consumer.ts'] }),
      'consumer.ts': CONSUMER,
      'chain.csv': CHAIN_CSV,
      'many.csv': copiesCsv(500, 2),
    };
    for (const [name, content] of Object.entries(files)) writeFileSync(join(project, name), content);
    await run(project, 'npm', 'install', await source());

    expect(await run(project, join(project, 'node_modules/.bin/twinsift'), 'pairs', 'chain.csv')).toBe(CHAIN_PAIRS);
    await run(project, process.execPath, join(CHECKOUT, 'node_modules/typescript/bin/tsc'));
    expect(JSON.parse(await run(project, process.execPath, 'consumer.js'))).toEqual({
      pairs: 500,
      threads: 2,
      years: [1999],
      refused: true,
    });
  },
);
