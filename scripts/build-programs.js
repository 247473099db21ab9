// Bundles what Node starts: the command line and its threads, and the worker for Spark.

import { execFileSync } from 'node:child_process';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { addNotices } from './notices.js';
import { SET_APART } from './start.cjs';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
export const { version } = manifest;

/** Every run needs the first, and Node 20 cannot `require` the rest. The reader of Parquet is small, and each thread needs it. */
const BUNDLED = /^(commander|string-width|hyparquet|hyparquet-compressors|hysnappy)$/;
/** Few of Spark's tasks need these, and parsing them would double the start of each. */
const HEAVY = ['flourite', 'iconv-lite', 'jschardet', 'snowball-stemmers'];
const PROGRAMS = ['cli', 'worker', 'server-worker'];

const OWN_URL = `'use strict';const OWN_URL = require('node:url').pathToFileURL(__filename).href;`;

async function bundle(entryPoints, outdir, { define, ...options }) {
  const { metafile } = await build({
    entryPoints,
    outdir,
    outExtension: { '.js': '.cjs' },
    bundle: true,
    platform: 'node',
    target: 'node20',
    supported: { 'dynamic-import': false },
    minifyWhitespace: true,
    legalComments: 'none',
    metafile: true,
    banner: { js: OWN_URL },
    define: { 'import.meta.url': 'OWN_URL', VERSION: JSON.stringify(version), ...define },
    ...options,
  });
  for (const output of Object.keys(metafile.outputs)) addNotices(output, metafile);
  return metafile;
}

const importsOf = (outputs) =>
  new Set(Object.values(outputs).flatMap(({ imports }) => imports.map(({ path }) => path)));

/** Bundles what the programs import of the libraries that are set apart. Each is run when it is first asked for. */
async function bundleLibraries({ outputs }) {
  const loaders = [...importsOf(outputs)]
    .filter((name) => SET_APART.test(name))
    .map((name) => `'${name}': () => require('${name}')`);
  await bundle(undefined, undefined, {
    stdin: { contents: `module.exports = { ${loaders} };`, resolveDir: '.' },
    outfile: 'dist/libraries.cjs',
    conditions: ['import'],
  });
  // Most texts with markup need it, on every thread. As one file it loads in a third of the time.
  await bundle(undefined, undefined, {
    stdin: { contents: `export { decodeHTML } from 'entities/decode';`, resolveDir: '.' },
    outfile: 'dist/entities.cjs',
    charset: 'utf8',
  });
  // Its own CommonJS build does not load, and its tables would slow whoever needs the other libraries.
  await bundle(undefined, undefined, {
    stdin: { contents: `export { combining, latex2unicode } from 'unicode2latex';`, resolveDir: '.' },
    outfile: 'dist/latex.cjs',
  });
}

/** Runs a small job, and saves the bytecode of all that it used. */
function saveBytecode() {
  const job = `
    process.argv = ['node', 'twinsift', 'pairs', 'examples/Posts.xml', 'examples/postings.csv'];
    const { script, cachePath } = require('./dist/start.cjs')('cli');
    process.on('exit', () => require('node:fs').writeFileSync(cachePath(), script.createCachedData()));`;
  execFileSync(process.execPath, ['-'], { input: job, stdio: 'pipe' });
}

/** Executors have only Node, so the kernel and all libraries go along: the large ones in a bundle of their own. */
async function bundleSparkWorker(dependencies) {
  const external = [...HEAVY, 'unicode2latex', ...dependencies.filter((name) => SET_APART.test(name))];
  const isExternal = (name) => external.some((each) => `${name}/`.startsWith(`${each}/`));
  const { outputs } = await bundle({ worker: 'src/engines/spark/worker.ts' }, 'dist/spark', {
    external,
    loader: { '.wasm': 'binary' },
    define: { ON_EXECUTOR: 'true' },
    banner: {
      js: `${OWN_URL}require = ((load) => (name) => (load('node:module').isBuiltin(name) ? load(name) : load('./libraries.cjs')[name]()))(require);`,
    },
  });
  const loaders = [...importsOf(outputs)].filter(isExternal).map((name) => {
    if (SET_APART.test(name)) return `'${name}': () => require('./dist/libraries.cjs')['${name}']()`;
    return `'${name}': () => require('${name === 'unicode2latex' ? './dist/latex.cjs' : name}')`;
  });
  await bundle(undefined, undefined, {
    stdin: { contents: `module.exports = { ${loaders} };`, resolveDir: '.' },
    outfile: 'dist/spark/libraries.cjs',
    // The licences that the two bundles end with.
    legalComments: 'eof',
  });
}

export async function buildPrograms() {
  const external = Object.keys(manifest.dependencies).filter((name) => !BUNDLED.test(name));
  const sevenZip = { 'seven-zip': 'src/files/archives/seven-zip-worker.ts' };
  await bundle(sevenZip, 'dist', { external });
  const programs = await bundle(['src/programs.ts'], 'dist', {
    external,
    banner: { js: `(function (require, module, __filename) {${OWN_URL}` },
    footer: { js: '})' },
  });
  await bundleLibraries(programs);
  // It is read as Latin-1, which is fastest.
  const code = readFileSync('dist/programs.cjs', 'utf8');
  writeFileSync(
    'dist/programs.cjs',
    code.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`),
  );
  copyFileSync('scripts/start.cjs', 'dist/start.cjs');
  for (const name of PROGRAMS)
    writeFileSync(`dist/${name}.cjs`, `#!/usr/bin/env node\nrequire('./start.cjs')('${name}');\n`, { mode: 0o755 });
  saveBytecode();

  await bundleSparkWorker(external);
  await bundle(sevenZip, 'dist/spark', { define: { ON_EXECUTOR: 'true' } });
  for (const name of ['driver.py', 'Frames.java', 'HadoopFiles.java', 'NodeWorker.java'])
    copyFileSync(`src/engines/spark/${name}`, `dist/spark/${name}`);
}
