// Loads dist/programs.cjs with the bytecode that the build saved. Compiling it anew would take longer than a small job
// does.

const { readFileSync, statSync } = require('node:fs');
const { join } = require('node:path');
const { Script } = require('node:vm');

/**
 * Most runs use none of these, so they are loaded when one of their names is first read. Their names cannot be listed,
 * so `import()` of one gives only its `default`.
 */
const SELDOM = /^node:(crypto|child_process|v8|module|net|zlib|worker_threads|.*\/promises)$|^diff$/;
/** Node 20 cannot `require` these. They are large and seldom needed, so the build gives them a bundle of their own. */
const SET_APART = /^(hyparquet-writer|@hpcc-js|@uwdata)/;

function load(name) {
  if (SET_APART.test(name)) return require('./libraries.cjs')[name]();
  if (name === 'unicode2latex') return require('./latex.cjs');
  if (name === 'entities/decode') return { decodeHTML: (text) => require('./entities.cjs').decodeHTML(text) };
  return SELDOM.test(name) ? new Proxy({}, { get: (_, key) => require(name)[key] }) : require(name);
}

const filename = join(__dirname, 'programs.cjs');

/**
 * V8 refuses bytecode that is cut short or was made under other flags. But it takes that of another release of the same
 * Node, and then crashes. So the file is named for the very Node that made it; the size tells builds of a version apart.
 */
function cachePath() {
  const { versions, platform, arch, execPath } = process;
  return join(
    __dirname,
    `programs-${[versions.node, versions.v8, platform, arch, statSync(execPath).size].join('-')}.cache`,
  );
}

function savedBytecode() {
  try {
    return readFileSync(cachePath());
  } catch {
    return undefined;
  }
}

module.exports = function start(program) {
  const script = new Script(readFileSync(filename, 'latin1'), { filename, cachedData: savedBytecode() });
  const bundle = {};
  script.runInThisContext()(load, bundle, filename);
  bundle.exports.PROGRAMS[program]();
  return { script, cachePath };
};
module.exports.SET_APART = SET_APART;
