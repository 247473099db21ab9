import { cpSync, existsSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect } from 'vitest';
import { CHECKOUT, here, MANIFEST, test } from './product.js';
import { recording } from './recording.js';

const { hold } = recording('library');

const compilerOptions = {
  strict: true,
  exactOptionalPropertyTypes: true,
  target: 'ES2022',
  module: 'NodeNext',
  lib: ['ES2022'],
  types: ['node'],
  typeRoots: [here('../../node_modules/@types')],
  skipLibCheck: true,
};

test('a program written against the release compiles, and gets what it got', async ({ user }) => {
  const hasTypes = existsSync(join(CHECKOUT, MANIFEST.exports['.'].types));
  expect(hasTypes, 'The build has no declarations. Run "npm run build".').toBe(true);
  user.install();
  cpSync(here('program'), user.path('.'), { recursive: true });
  writeFileSync(user.path('package.json'), JSON.stringify({ type: 'module' }));
  writeFileSync(user.path('tsconfig.json'), JSON.stringify({ compilerOptions, files: ['main.ts', 'types.ts'] }));

  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  expect(await user.node([tsc])).toMatchObject({ status: 0, stdout: '' });

  const { status, stdout, stderr } = await user.node(['main.js']);
  expect(status, stderr).toBe(0);
  hold('program', JSON.parse(stdout));
});
