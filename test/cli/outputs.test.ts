import { once } from 'node:events';
import { describe, expect, vi } from 'vitest';
import { CHAIN_CSV, CHAIN_PAIRS, copiesCsv } from './samples.js';
import { onLinux, outcome, test } from './sandbox.js';

describe.concurrent('files appear whole or not at all', () => {
  test.for([
    ['bad input', 'echo 1,2,3 >> in.csv; twinsift dedup in.csv -o old.csv --removed new.csv', /in\.csv, line 402/],
    [
      'a limit on file size',
      'ulimit -f 4; twinsift dedup in.csv -o old.csv --removed new.csv',
      /cannot write old\.csv: the file would be larger/,
    ],
    ['a missing folder', 'twinsift dedup in.csv -o old.csv --removed no/new.csv', /cannot write no\/new\.csv: no such/],
    [
      'a full disk under the last output',
      'twinsift dedup in.csv -o old.csv --removed new.csv --stats /dev/full',
      /the disk is full/,
    ],
    [
      'a full disk under standard output',
      'twinsift pairs in.csv --stats old.csv > /dev/full',
      /cannot write standard output: the disk is full/,
    ],
  ] as const)('on %s', async ([, script, message], { box, skip }) => {
    skip(script.includes('/dev/full') && !onLinux);
    box.write({ 'in.csv': copiesCsv(200, 2), 'old.csv': 'old' });
    expect(await box.shell(script)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
    expect(box.list()).toEqual(['in.csv', 'old.csv']);
    expect(box.read('old.csv')).toBe('old');
  });

  test.for([
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ] as const)('on %s while waiting for input', async ([signal, status], { box }) => {
    box.write({ 'old.csv': 'old' });
    const child = box.start('dedup - -o old.csv --removed new.csv');
    await vi.waitFor(() => expect(box.list()).toHaveLength(3), 60_000);
    child.kill(signal);
    expect(await outcome(child)).toEqual({ status, stdout: '', stderr: '' });
    expect(box.list()).toEqual(['old.csv']);
    expect(box.read('old.csv')).toBe('old');
  });

  test('on Ctrl-C while the reader of the results has stalled', async ({ box }) => {
    box.write({ 'in.csv': copiesCsv(1, 2000) });
    const child = box.start('pairs in.csv --stats new.json');
    await once(child.stdout, 'readable');
    child.kill('SIGINT');
    expect(await once(child, 'exit')).toEqual([130, null]);
    expect(box.list()).toEqual(['in.csv']);
  });
});

test.concurrent.for([
  ['twinsift dedup in.csv -o ./in.csv', 'in.csv is both the place for the kept records and an input'],
  ['ln -s in.csv link; twinsift dedup in.csv -o out.csv --removed link', 'the place for --removed and an input'],
  ['ln in.csv link; twinsift pairs in.csv --stats link', 'the place for --stats and an input'],
  ['twinsift pairs in.csv >> in.csv', 'in.csv is both the place for the results and an input'],
  ['twinsift pairs - -o in.csv < in.csv', 'the file on standard input is both'],
  ['echo text | twinsift pairs - --stopwords in.csv -o in.csv', 'and an input'],
  ['twinsift dedup in.csv -o out.csv --removed out.csv', 'out.csv is both'],
  ['twinsift dedup in.csv -o - --removed /dev/stdout', 'standard output is both'],
])('"%s" is refused', async ([script, message], { box }) => {
  box.write({ 'in.csv': CHAIN_CSV });
  expect(await box.shell(script)).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
  expect(box.read('in.csv')).toBe(CHAIN_CSV);
  expect(box.list().filter((name) => name !== 'link')).toEqual(['in.csv']);
});

test.concurrent('replacing a file keeps its permissions and the link to it', async ({ box }) => {
  box.write({ 'in.csv': CHAIN_CSV, 'old.csv': 'old' });
  const { stdout } = await box.shell(
    'chmod 600 old.csv; ln -s old.csv link; twinsift pairs in.csv -o link; ls -l old.csv',
  );
  expect(stdout).toMatch(/^-rw-------/);
  expect(box.read('old.csv')).toBe(CHAIN_PAIRS);
});

test.concurrent.for([
  ['pairs in.csv', 'id_a,id_b,similarity\n'],
  ['dedup in.csv -o -', 'id,text\n'],
])('"%s | head" is no error', async ([call, stdout], { box }) => {
  box.write({ 'in.csv': copiesCsv(3000, 6) });
  expect(await box.shell(`twinsift ${call} | head -n 1`)).toEqual({ status: 0, stdout, stderr: '' });
});
