// Builds dist/: the kernel, the bundles and the type declarations. `--quick` leaves the declarations out.

import { rmSync } from 'node:fs';
import asc from 'assemblyscript/asc';
import { build } from 'esbuild';
import { buildPages } from './build-pages.js';
import { buildPrograms, version } from './build-programs.js';

rmSync('dist', { recursive: true, force: true });

const flags = ['-O3', '--enable', 'simd', '--noAssert'];
// The host says how far the memory may grow.
flags.push('--importMemory');
// A new memory is all zeros. Without being told so, the compiler writes two megabytes of them into the file.
flags.push('--zeroFilledMemory');
// These warnings are about other hosts than Node, and about 64-bit memory.
flags.push('--disableWarning', '112', '--disableWarning', '201');

async function compile(entry, name, ...more) {
  const { error } = await asc.main([entry, '-o', `dist/${name}.wasm`, ...flags, ...more], { stderr: process.stderr });
  if (error) throw error;
}

// `--debug` keeps the names of functions, for profiles.
await compile('kernel/index.ts', 'kernel', '--runtime', 'minimal', '--debug');
await compile('kernel/codecs/index.ts', 'codecs', '--runtime', 'stub', '--debug');
const shared = ['--enable', 'threads', '--sharedMemory', '--maximumMemory', '65536'];
await compile('kernel/embedding/index.ts', 'embedding', '--runtime', 'stub', ...shared);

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
