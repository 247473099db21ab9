// Installs the package as a user would, from a copy of the working tree, so that the checkout's dist/ stays as it is.

import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { afterAll, describe, expect, test } from 'vitest';
import { CHAIN_CSV, CHAIN_PAIRS, copiesCsv, lines } from './cli/samples.js';

const CHECKOUT = fileURLToPath(new URL('..', import.meta.url));
const NOT_COPIED = ['.git', '.models', '.venv', 'node_modules', 'dist', 'bench', 'test'];
const TIMEOUT = 600_000;
/** One whose V8 takes the bytecode of a later Node 20 and crashes, and the newest. */
const OTHER_NODES = ['20.11.1', '26.10.0'];

// What `npm test` and git hooks set would point the commands below back at the checkout.
const env = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(GIT_|npm_config_local_prefix$)/.test(name))),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_update_notifier: 'false',
};

const CONSUMER = `
import { dedup, groups, pairs, serve, UsageError, type Pair, type Summary } from 'twinsift';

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

const service = await serve('chain.index', { port: 0 });
const response = await fetch(service.url + '/query', {
  method: 'POST',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify({ id: 'a', k: 1 }),
});
const served = ((await response.json()) as { matches: { id: string }[] }).matches.map(({ id }) => id);
await service.close();
console.log(JSON.stringify({ pairs: found.length, threads: summary.threads, years, refused, served }));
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

/** A project that has installed the package, and compiled its program. */
async function projectWith(source: () => Promise<string>): Promise<string> {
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
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(project, name), content);
  await run(project, 'npm', 'install', await source());
  await run(project, process.execPath, join(CHECKOUT, 'node_modules/typescript/bin/tsc'));
  return project;
}

/** Returns the folder of its binary. The npm package `node` fetches just these packages, in an install script. */
async function installNode(version: string): Promise<string> {
  const { platform, arch } = process;
  const name = `${platform === 'darwin' && arch === 'arm64' ? 'node-bin' : 'node'}-${platform}-${arch}`;
  const folder = join(root, `node-${version}`);
  await run(root, 'npm', 'install', '--prefix', folder, '--ignore-scripts', `${name}@${version}`);
  return join(folder, 'node_modules', name, 'bin');
}

async function expectToWork(project: string, version = process.versions.node, bin = dirname(process.execPath)) {
  const cwd = join(project, `on-${version}`);
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'chain.csv'), CHAIN_CSV);
  writeFileSync(join(cwd, 'many.csv'), copiesCsv(500, 2));
  const path = [bin, join(project, 'node_modules/.bin'), process.env.PATH].join(delimiter);
  // Node prints its own warnings, such as those of deprecation, on standard error.
  const shell = (line: string) => run(cwd, 'env', `PATH=${path}`, 'sh', '-c', `${line} 2>&1`);

  expect(await shell('node --version')).toBe(`v${version}\n`);
  expect(await shell('twinsift pairs chain.csv -q')).toBe(CHAIN_PAIRS);

  const onThreads = await shell('twinsift pairs many.csv --threads 2 --split-size 1K --stats stats.json -q');
  expect(onThreads).toBe(
    lines('id_a,id_b,similarity', ...Array.from({ length: 500 }, (_, n) => `${2 * n},${2 * n + 1},1.000000`)),
  );
  expect(JSON.parse(readFileSync(join(cwd, 'stats.json'), 'utf8')).threads).toBe(2);

  expect(await shell('twinsift groups chain.csv --link connected --show text -o chain.parquet -q')).toBe('');
  expect(await shell('twinsift pairs chain.parquet -q')).toBe(CHAIN_PAIRS);

  expect(await shell('twinsift index add chain.index chain.csv -q')).toBe('');
  expect(await shell('twinsift index query chain.index --query-id a --measure jaccard -t 0.7 -q')).toBe(
    lines('query_id,id,similarity', 'a,b,0.818182'),
  );

  expect(JSON.parse(await shell('node ../consumer.js'))).toEqual({
    pairs: 500,
    threads: 2,
    years: [1999],
    refused: true,
    served: ['b'],
  });
}

let packed: Promise<string> | undefined;
const projectWithPackedFile = () => (packed ??= projectWith(packedFile));

describe.concurrent('the binary, the library and its types work', { timeout: TIMEOUT }, () => {
  test('installed from a git URL', async () => expectToWork(await projectWith(gitUrl)));

  test('installed from the file that npm pack makes', async () => expectToWork(await projectWithPackedFile()));

  test.for(OTHER_NODES)('from that file on Node %s', async (version, { skip }) => {
    skip(version === process.versions.node, 'That is the test above.');
    const [project, bin] = await Promise.all([projectWithPackedFile(), installNode(version)]);
    await expectToWork(project, version, bin);
  });
});
