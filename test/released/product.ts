// The built product, run in a temporary copy of inputs/.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { test as base } from 'vitest';

export const here = (name: string) => fileURLToPath(new URL(name, import.meta.url));

export const isRecording = process.env.TWINSIFT_RECORD_FROM !== undefined;
export const CHECKOUT = process.env.TWINSIFT_RECORD_FROM ?? here('../..');
export const MANIFEST = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'));
const BINARY = join(CHECKOUT, MANIFEST.bin.twinsift);

// Loading extra certificates would take a third of each run.
const ENV = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, TWINSIFT_TOKEN: undefined };

/** Splits at spaces, except between single quotes. */
const wordsOf = (call: string | string[]) =>
  typeof call === 'string' ? [...call.matchAll(/'([^']*)'|\S+/g)].map(([word, quoted]) => quoted ?? word) : call;

function createUser(cwd: string, onFinished) {
  const start = (args: string[], env = {}) => spawn(process.execPath, args, { cwd, env: { ...ENV, ...env } });

  async function node(args: string[], { input = undefined, env = {} } = {}) {
    const child = start(args, env);
    child.stdin.on('error', () => {}).end(input);
    const printed = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr'])
      child[name].setEncoding('utf8').on('data', (text) => (printed[name] += text));
    const [status] = await once(child, 'close');
    return { status, ...printed };
  }

  async function serve(call: string | string[], env = {}) {
    const child = start([BINARY, 'serve', ...wordsOf(call)], env);
    onFinished(() => void child.kill('SIGKILL'));
    const closed = once(child, 'close');
    let stderr = '';
    child.stderr.on('data', (text) => (stderr += text));
    for await (const line of createInterface(child.stdout)) {
      const [url] = /http:\/\/127\.0\.0\.1:\d+/.exec(line) ?? [];
      if (url) return { url, stop: () => (child.kill('SIGTERM'), closed.then(([status]) => status)) };
    }
    await closed;
    throw new Error(`The service did not start: ${stderr}`);
  }

  return {
    path: (name: string) => join(cwd, name),
    node,
    serve,
    run: (call: string | string[], options = {}) => node([BINARY, ...wordsOf(call)], options),
    install() {
      mkdirSync(join(cwd, 'node_modules'));
      symlinkSync(CHECKOUT, join(cwd, 'node_modules/twinsift'));
    },
  };
}

export const test = base.extend<{ user: ReturnType<typeof createUser> }>({
  async user({ onTestFinished }, use) {
    const folder = mkdtempSync(join(tmpdir(), 'twinsift-released-'));
    cpSync(here('inputs'), folder, { recursive: true });
    await use(createUser(folder, onTestFinished));
    rmSync(folder, { recursive: true });
  },
});
