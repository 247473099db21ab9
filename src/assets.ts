// Finds the files that are loaded by path: in the installed package, or on a Spark executor beside the worker.

import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** Defined by the build, in the bundles for Spark only. */
declare const ON_EXECUTOR: true | undefined;

/** What Spark ships to each executor, and under which name. 7-Zip has a licence of its own, so it is not bundled. */
export const SHIPPED: Record<string, string> = {
  '#spark-worker': 'worker.cjs',
  '#spark-seven-zip': 'seven-zip.cjs',
  '7z-wasm': '7zz.cjs',
  '7z-wasm/7zz.wasm': '7zz.wasm',
};

export function assetPath(specifier: string): string {
  if (typeof ON_EXECUTOR === 'undefined') return createRequire(import.meta.url).resolve(specifier);
  return join(dirname(process.argv[1]), SHIPPED[specifier.replace('#', '#spark-')]);
}
