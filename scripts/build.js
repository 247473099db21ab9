// Builds dist/: the kernel, the bundles and the type declarations. `--quick` leaves the declarations out.

import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import asc from 'assemblyscript/asc';
import { build } from 'esbuild';
import { buildPages } from './build-pages.js';

rmSync('dist', { recursive: true, force: true });

const { error } = await asc.main(
  'kernel/index.ts -o dist/kernel.wasm -O3 --enable simd --runtime minimal --noAssert --debug --disableWarning 112 --disableWarning 201'.split(
    ' ',
  ),
  { stderr: process.stderr },
);
if (error) throw error;

// Bundled, because loading the modules one by one would take longer than a small job does.
await build({
  entryPoints: {
    index: 'src/index.ts',
    cli: 'src/cli/main.ts',
    worker: 'src/local/worker.ts',
    'server-worker': 'src/server/worker.ts',
    'seven-zip': 'src/input/archives/seven-zip-worker.ts',
  },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  target: 'node20',
});
// For Spark's executors, which have only Node: all libraries and the kernel in one file.
await build({
  entryPoints: { worker: 'src/spark/worker.ts', 'seven-zip': 'src/input/archives/seven-zip-worker.ts' },
  outdir: 'dist/spark',
  outExtension: { '.js': '.cjs' },
  bundle: true,
  platform: 'node',
  target: 'node20',
  loader: { '.wasm': 'binary' },
  define: { ON_EXECUTOR: 'true', 'import.meta.url': '__filename' },
  minifyWhitespace: true,
});
copyFileSync('src/spark/driver.py', 'dist/spark/driver.py');
chmodSync('dist/cli.js', 0o755);
await buildPages();

if (!process.argv.includes('--quick')) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--emitDeclarationOnly', '--noCheck'], { stdio: 'inherit' });
}
