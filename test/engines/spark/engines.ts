// Runs one call on both engines, each in an empty folder of its own, and gathers all that a user would see of it.

import { spawn } from 'node:child_process';
import { chmodSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { outcome } from '../../cli/sandbox.js';
import type { Folder } from '../../support/folder.js';

const BINARY = fileURLToPath(new URL('../../../dist/cli.cjs', import.meta.url));
export const STAND_IN = { SPARK_HOME: fileURLToPath(new URL('stand-in', import.meta.url)) };
/** What the summary may say differently. */
const OF_THE_RUN = ['seconds', 'threads', 'scored', 'partitions', 'shuffledBytes'];

export type Call = string | string[];
const wordsOf = (call: Call): string[] => (typeof call === 'string' ? call.split(' ') : call);

/** A folder of parts counts as its parts end to end. */
export function contentOf(path: string): string {
  if (!statSync(path).isDirectory()) return readFileSync(path, 'latin1');
  const parts = readdirSync(path).filter((name) => !/^[._]/.test(name));
  return parts
    .sort()
    .map((name) => contentOf(join(path, name)))
    .join('');
}

/** Inputs are in the parent of `cwd`. */
export function start(folder: Folder, call: Call, env: NodeJS.ProcessEnv = {}) {
  const cwd = mkdtempSync(folder.path('run-'));
  const temporary = `${cwd}-tmp`;
  mkdirSync(temporary);
  const java = `${env.JAVA_TOOL_OPTIONS ?? ''} -Djava.io.tmpdir=${temporary}`;
  const child = spawn(process.execPath, [BINARY, ...wordsOf(call), '--quiet', '--stats', 'stats'], {
    cwd,
    // Loading extra certificates would take a third of each task.
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined, TMPDIR: temporary, ...env, JAVA_TOOL_OPTIONS: java },
  });
  const seen = outcome(child).then((streams) => {
    const { stats = '{}', ...files } = Object.fromEntries(
      readdirSync(cwd).map((name) => [name, contentOf(join(cwd, name))]),
    );
    const summary = JSON.parse(stats, (key, value) => (OF_THE_RUN.includes(key) ? undefined : value));
    return { ...streams, files, summary };
  });
  return { child, cwd, temporary, seen };
}

export const onSpark = (call: Call, partitions: number, ...more: string[]): string[] => [
  ...wordsOf(call),
  ...['--engine', 'spark', '--partitions', String(partitions), ...more],
];

/** The setting for a Node that first runs a line of shell, in which $2 is the stage and $3 the partition. */
export function nodeThat(folder: Folder, name: string, line: string): string {
  const isProbe = '[ "$2" = --version ]';
  chmodSync(
    folder.write(name, `#!/bin/sh\nnode="${process.execPath}"\n${isProbe} || { ${line}; }\nexec "$node" "$@"\n`),
    0o755,
  );
  return `spark.twinsift.node=${folder.path(name)}`;
}

/** A line for `nodeThat`: the file is away while one task runs, the first for which `condition` holds. */
export const awayOnce = (path: string, condition: string): string =>
  `if ${condition} && mkdir "${path}.once"; then mv "${path}" "${path}.away"; "$node" "$@"; status=$?; mv "${path}.away" "${path}"; exit $status; fi`;

export const csvOf = (rows: (string | number)[][]): string =>
  rows
    .map((row) => row.map((cell) => (/[",\n]/.test(`${cell}`) ? `"${`${cell}`.replaceAll('"', '""')}"` : cell)) + '\n')
    .join('');
