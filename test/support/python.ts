// The real writers and readers of each format, which `npm test` installs into .venv.

import { execFile, execFileSync, spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { promisify } from 'node:util';

const PYTHON = resolve('.venv/bin/python');
const LOOK = 'import importlib.util, sys; sys.exit(not importlib.util.find_spec("warcio"))';

/** For `describe.runIf`. Under CI, tests that lack their tools fail and are not skipped. */
export const hasWriters = Boolean(process.env.CI) || spawnSync(PYTHON, ['-c', LOOK]).status === 0;

/** Runs a program in a folder, and returns the JSON that it prints, if any. It may be indented as a whole. */
export function python(folder: string, program: string) {
  const printed = execFileSync(PYTHON, ['-c', 'import sys, textwrap; exec(textwrap.dedent(sys.stdin.read()))'], {
    cwd: folder,
    input: program,
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    env: {
      ...process.env,
      HF_HUB_OFFLINE: '1',
      HF_HOME: resolve(folder, '.hf'),
      HF_DATASETS_DISABLE_PROGRESS_BARS: '1',
    },
  });
  return printed.trim() ? JSON.parse(printed) : undefined;
}

/** For a program that talks to a server of the test's own. It gets the test's environment as it is. */
export async function pythonInBackground(program: string): Promise<void> {
  await promisify(execFile)(PYTHON, ['-c', program]);
}
