import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { CHAIN_CSV } from './samples.js';
import { test } from './sandbox.js';

test.concurrent.for([
  ['', 'Usage: twinsift'],
  ['pears in.csv', 'Did you mean pairs?'],
  ['pairs', "missing required argument 'input'"],
  ['pairs in.csv --treshold 1', 'Did you mean --threshold?'],
  ['pairs in.csv --threshold 70', '--threshold takes a number from 0 to 1, not 70.'],
  ['pairs in.csv --text nope', 'in.csv has no column "nope".\nIts columns are "id", "title" and "text".'],
  ['pairs - -', 'standard input can be read only once'],
  ['dedup in.csv', 'Pass -o FILE'],
  ['dedup in.csv -o out.csv --link connected', "unknown option '--link'"],
  ['dedup in.csv other.csv -o out.csv', 'in.csv and other.csv differ in format, encoding, quoting or columns'],
])('"twinsift %s" is a wrong call', async ([call, message], { box }) => {
  box.write({ 'in.csv': CHAIN_CSV, 'other.csv': 'text\na\n' });
  expect(await box.run(call)).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
  expect(box.list()).toEqual(['in.csv', 'other.csv']);
});

test.concurrent('--version is that of the package', async ({ box }) => {
  const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  expect(await box.run('--version')).toEqual({ status: 0, stdout: `${version}\n`, stderr: '' });
});
