import { cpSync, readdirSync, rmSync, statSync, symlinkSync, truncateSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { CHAIN_CSV, CHAIN_PAIRS } from './samples.js';
import { test } from './sandbox.js';

const inCheckout = (name: string) => fileURLToPath(new URL(`../../${name}`, import.meta.url));

/** Starts the binary as cli.cjs does, after `disguise`, and tells whether V8 took saved bytecode. */
async function startCopy(box, { disguise = '', flags = '', damage = (cache: string): unknown => cache }) {
  cpSync(inCheckout('dist'), box.path('dist'), { recursive: true });
  for (const name of ['node_modules', 'package.json']) symlinkSync(inCheckout(name), box.path(name));
  damage(box.path(`dist/${readdirSync(box.path('dist')).find((name) => name.endsWith('.cache'))}`));
  box.write({
    'in.csv': CHAIN_CSV,
    'run.cjs': `${disguise}; console.error(require('./dist/start.cjs')('cli').script.cachedDataRejected === false)`,
  });
  const { status, stdout, stderr } = await box.shell(`"${process.execPath}" ${flags} run.cjs pairs in.csv -q`);
  expect({ status, stdout }).toEqual({ status: 0, stdout: CHAIN_PAIRS });
  return JSON.parse(stderr);
}

const pretend = (owner: string, name: string, value: string) => ({
  disguise: `Object.defineProperty(${owner}, '${name}', { value: ${value} })`,
});

test.concurrent('the Node that made the build starts from its bytecode', async ({ box }) => {
  expect(await startCopy(box, {})).toBe(true);
});

test.concurrent.for([
  ['another version', pretend('process.versions', 'node', "'20.0.0'")],
  ['another V8', pretend('process.versions', 'v8', "'11.3.244.8-node.1'")],
  ['another platform', pretend('process', 'platform', "'freebsd'")],
  ['another architecture', pretend('process', 'arch', "'riscv64'")],
  ['another build of the same version', pretend('process', 'execPath', '__filename')],
  ['other flags of V8', { flags: '--no-opt' }],
  ['no cache', { damage: (cache) => rmSync(cache) }],
  ['an empty cache', { damage: (cache) => truncateSync(cache) }],
  ['half a cache', { damage: (cache) => truncateSync(cache, statSync(cache).size >> 1) }],
] as const)('with %s, the bundle is compiled anew', async ([, circumstances], { box }) => {
  expect(await startCopy(box, circumstances)).toBe(false);
});
