import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE } from './paths.js';

/** The folder of an npm package, installed in the cache so that the project does not depend on it. */
export function preparePackage(name: string, version: string): string {
  const prefix = join(CACHE, `${name}-${version}`);
  const folder = join(prefix, 'node_modules', name);
  if (existsSync(folder)) return folder;

  console.error(`Installing ${name}@${version} into ${prefix}`);
  mkdirSync(prefix, { recursive: true });
  const install = ['install', '--prefix', '.', '--ignore-scripts', '--no-audit', '--no-fund', `${name}@${version}`];
  const { status } = spawnSync('npm', install, {
    cwd: prefix,
    stdio: ['ignore', 2, 2],
    shell: process.platform === 'win32',
  });
  if (status !== 0) throw new Error(`npm could not install ${name}@${version}.\nChoose other peers with --peers.`);
  return folder;
}
