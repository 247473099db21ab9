// Writes test/released/recorded anew, by running the tests of that folder on a built checkout of the release.

import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';

const [checkout] = process.argv.slice(2);
if (!checkout || !existsSync(join(checkout, 'dist/types/index.d.ts'))) {
  console.error('Name a built checkout, as in: node scripts/record-released.js ../release');
  process.exit(2);
}

const env = { ...process.env, TWINSIFT_RECORD_FROM: resolve(checkout) };
process.exitCode = spawnSync('npx', ['vitest', 'run', 'test/released'], { env, stdio: 'inherit' }).status ?? 1;
