// Runs before the tests and the linter: installs pinned Python packages into .venv, unless they are there.
//
//   node scripts/python-tools.js pyspark     only installs
//   node scripts/python-tools.js writers     the same for the tools whose files the tests write and read back
//   node scripts/python-tools.js ruff check  installs, and runs it with the other words

import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

const PINNED = {
  pyspark: { pyspark: '4.3.0' },
  ruff: { ruff: '0.17.5' },
  writers: {
    datasets: '5.2.0',
    duckdb: '2.0.1',
    model2vec: '0.10.0',
    openpyxl: '3.1.5',
    pandas: '3.1.2',
    polars: '2.2.0',
    pyarrow: '26.0.1',
    tokenizers: '0.23.3',
    warcio: '1.8.2',
    xlsxwriter: '3.3.6',
  },
};
const PYTHON = '.venv/bin/python';
const [name, ...words] = process.argv.slice(2);

const runs = (command, args, stdio = 'ignore') => spawnSync(command, args, { stdio }).status === 0;
const loudly = ['ignore', 2, 2];

/** Returns why it cannot. */
function install() {
  if (process.platform === 'win32') return 'this is Windows';
  const java = process.env.JAVA_HOME ? `${process.env.JAVA_HOME}/bin/java` : 'java';
  if (name === 'pyspark' && !runs(java, ['-version'])) return 'Java 17 or later was not found';
  const pins = Object.entries(PINNED[name]).map((pin) => pin.join('=='));
  const check = `from importlib.metadata import version
for pin in ${JSON.stringify(pins)}: assert version(pin.split("==")[0]) == pin.split("==")[1]`;
  if (runs(PYTHON, ['-c', check])) return undefined;
  // A venv without pip is what a failed attempt leaves.
  if (!existsSync('.venv/bin/pip') && !runs('python3', ['-m', 'venv', '--clear', '.venv']))
    return 'Python 3 with its venv module was not found';
  console.error(`Installing ${pins.join(', ')} into .venv`);
  const pip = ['-m', 'pip', 'install', '--quiet', '--disable-pip-version-check', ...pins];
  return runs(PYTHON, pip, loudly) ? undefined : 'pip could not install it';
}

const obstacle = install();
if (obstacle) {
  console.error(`${process.env.CI ? 'CI cannot do without' : 'Skipping what needs'} ${name}: ${obstacle}.`);
  process.exitCode = process.env.CI ? 1 : 0;
} else if (words.length > 0) process.exitCode = runs(`.venv/bin/${name}`, words, 'inherit') ? 0 : 1;
