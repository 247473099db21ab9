// Runs the real binary in a temporary folder, which goes when the test ends.

import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { test as base } from 'vitest';

const BINARY = fileURLToPath(new URL('../../dist/cli.cjs', import.meta.url));
const COMMAND = `"${process.execPath}" "${BINARY}"`;
// Loading extra certificates would take a third of each run.
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

export async function outcome(child: ChildProcessWithoutNullStreams) {
  let stdout = '';
  let stderr = '';
  child.stdout.setEncoding('utf8').on('data', (text) => (stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (stderr += text));
  const [status] = await once(child, 'close');
  return { status, stdout, stderr };
}

function createSandbox(cwd: string) {
  const path = (name: string) => join(cwd, name);
  const start = (words: string) => spawn(process.execPath, [BINARY, ...(words.match(/\S+/g) ?? [])], { cwd, env });
  // With a socket for its input, bash would take itself for a remote shell, and run the user's .bashrc.
  const shell = (script: string) =>
    outcome(spawn('bash', ['--norc', '-o', 'pipefail', '-c', script.replace(/twinsift(?!-)/g, COMMAND)], { cwd, env }));
  return {
    path,
    /** Leaves standard input open. */
    start,
    /** A line of bash, for pipes, redirections and limits. */
    shell,
    run(words: string, input?: string) {
      const child = start(words);
      child.stdin.end(input);
      return outcome(child);
    },
    write(files: Record<string, string>) {
      for (const [name, content] of Object.entries(files)) writeFileSync(path(name), content);
    },
    read: (name: string) => readFileSync(path(name), 'utf8'),
    list: () => readdirSync(cwd).sort(),
  };
}

export const test = base.extend<{ box: ReturnType<typeof createSandbox> }>({
  // eslint-disable-next-line no-empty-pattern -- vitest reads a fixture's needs from this pattern
  async box({}, use) {
    const folder = mkdtempSync(join(tmpdir(), 'twinsift-test-'));
    await use(createSandbox(folder));
    rmSync(folder, { recursive: true });
  },
});

export const onLinux = process.platform === 'linux';
