// Finds the files that are loaded by path: in the installed package, or on a Spark executor beside the worker.

import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Defined by the build, in the bundles for Spark only. */
declare const ON_EXECUTOR: true | undefined;

/** What the build puts in dist/. This file lies one folder below the package's root, be it as source or in a bundle. */
export function builtPath(name: string): string {
  if (typeof ON_EXECUTOR !== 'undefined') return join(dirname(process.argv[1]), name);
  return join(fileURLToPath(import.meta.url), '../../dist', name);
}

/** 7-Zip has a licence of its own, so it is in no bundle. Spark ships it under these names. */
const SEVEN_ZIP = { '7zz.cjs': '7z-wasm', '7zz.wasm': '7z-wasm/7zz.wasm' };

export function sevenZipPath(name: keyof typeof SEVEN_ZIP): string {
  return typeof ON_EXECUTOR === 'undefined' ? createRequire(import.meta.url).resolve(SEVEN_ZIP[name]) : builtPath(name);
}
