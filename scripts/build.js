// Builds dist/: the kernel, the bundles and the type declarations. `--quick` leaves the declarations out.

import { rmSync } from 'node:fs';
import asc from 'assemblyscript/asc';
import { build } from 'esbuild';
import { buildPages } from './build-pages.js';
import { buildPrograms, version } from './build-programs.js';

rmSync('dist', { recursive: true, force: true });

const flags = ['-O3', '--enable', 'simd', '--runtime', 'minimal', '--noAssert'];
// The host says how far the memory may grow.
flags.push('--importMemory');
// A new memory is all zeros. Without being told so, the compiler writes two megabytes of them into the file.
flags.push('--zeroFilledMemory');
// These warnings are about other hosts than Node, and about 64-bit memory.
flags.push('--disableWarning', '112', '--disableWarning', '201');
// `--debug` keeps the names of functions, for profiles.
const { error } = await asc.main(['kernel/index.ts', '-o', 'dist/kernel.wasm', '--debug', ...flags], {
  stderr: process.stderr,
});
if (error) throw error;

const shared = ['--enable', 'threads', '--sharedMemory', '--maximumMemory', '65536', '--runtime', 'stub'];
const embedding = await asc.main(['kernel/embedding/index.ts', '-o', 'dist/embedding.wasm', ...flags, ...shared], {
  stderr: process.stderr,
});
if (embedding.error) throw embedding.error;

await build({
  entryPoints: ['src/index.ts'],
  outdir: 'dist',
  bundle: true,
  splitting: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  target: 'node20',
  define: { VERSION: JSON.stringify(version) },
});
await buildPrograms();
await buildPages();

if (!process.argv.includes('--quick')) await (await import('./build-types.js')).buildTypes();
