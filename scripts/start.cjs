// Loads dist/programs.cjs with the bytecode that the build saved. Compiling it anew would take longer than a small job
// does. Another version of Node refuses the bytecode, and compiles.

const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { Script } = require('node:vm');

/**
 * Most runs use none of these, so they are loaded when one of their names is first read. Their names cannot be listed,
 * so `import()` of one gives only its `default`.
 */
const SELDOM = /^node:(crypto|child_process|v8|module|net|zlib|worker_threads|.*\/promises)$|^(diff|entities.*)$/;
/** Node 20 cannot `require` these. They are large and seldom needed, so the build gives them a bundle of their own. */
const SET_APART = /^(hyparquet|hysnappy|@hpcc-js)/;

function load(name) {
  if (SET_APART.test(name)) return require('./libraries.cjs')[name]();
  return SELDOM.test(name) ? new Proxy({}, { get: (_, key) => require(name)[key] }) : require(name);
}

const filename = join(__dirname, 'programs.cjs');
const cache = join(__dirname, 'programs.cache');

module.exports = function start(program) {
  const script = new Script(readFileSync(filename, 'latin1'), { filename, cachedData: readFileSync(cache) });
  const bundle = {};
  script.runInThisContext()(load, bundle, filename);
  bundle.exports.PROGRAMS[program]();
  return { script, cache };
};
module.exports.SET_APART = SET_APART;
