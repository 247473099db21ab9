import { join } from 'node:path';
import { build } from 'esbuild';
import type { Job } from './job.js';
import { BENCH, CACHE, ROOT } from './paths.js';

/** The job of kernel-steps.ts, which is bundled because tsx does not load TypeScript in Node 20's worker threads. */
export async function kernelAlone(corpus: string, records: number, threads: number): Promise<Job> {
  const outfile = join(CACHE, 'kernel-steps.js');
  const entryPoints = [join(BENCH, 'kernel-steps.ts')];
  await build({ entryPoints, outfile, bundle: true, packages: 'external', platform: 'node', format: 'esm' });
  return {
    name: `the kernel alone on ${threads === 1 ? 'one thread' : `${threads} threads`}`,
    command: [process.execPath, outfile, join(ROOT, 'dist', 'kernel.wasm'), corpus, String(records), String(threads)],
  };
}
