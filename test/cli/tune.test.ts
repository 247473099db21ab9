import { execFileSync } from 'node:child_process';
import { expect } from 'vitest';
import { commandLine } from '../../src/options/command-line.js';
import { onLinux, test } from './sandbox.js';

const WORDS = 'one two three four five six seven eight nine ten eleven twelve';
const CSV = `id,it's text\na,\x1b[31m ${WORDS}\nb,\x1b[31m ${WORDS} more\nc,nothing like the others\n`;

test('without input, the table is plain CSV and the summary names the default', async ({ box }) => {
  const { stdout, stderr } = await box.run('tune --threshold 0.6 --try 60/12,126/21 --try 245/35');
  expect(stdout.split('\n')).toEqual([
    'hashes,bands,rows,midpoint,recall',
    '60,12,5,0.608364,0.621446',
    '126,21,6,0.602047,0.633358',
    '245,35,7,0.601754,0.629815',
    '',
  ]);
  expect(stderr).toMatch(/^Default +34 bands of 4 rows/);
});

test.runIf(onLinux)('the advice escapes the texts, and ends with a command that runs', async ({ box }) => {
  box.write({ 'my $file.csv': CSV });
  const { stdout, stderr } = await box.shell(`twinsift tune 'my $file.csv' --text "it's text" --shingle 2 --sample 2`);
  expect(stdout).toMatch(/^hashes,.*,recall,candidates,true_positives,false_positives,false_negatives,seconds\n/);
  expect(stderr).toContain('a sample of 2 of 3 records');
  expect(stderr).toContain('\\x1b[31m one two');
  expect(stderr).not.toContain('\x1b');
  const listed = await box.shell(stderr.trimEnd().split('\n').at(-1)!);
  expect(listed.stdout).toBe('id_a,id_b,similarity\na,b,0.923077\n');
});

test.runIf(onLinux)('a terminal gets the mark, the curve and the bars, within its width', async ({ box }) => {
  box.write({ 'in.csv': CSV });
  const calls = 'stty cols 80; twinsift tune in.csv -q; twinsift tune in.csv -q --histogram';
  const { stdout } = await box.shell(`script -qec '${calls}' /dev/null`);
  expect(stdout).toMatch(/130 +26 +5 .*← default/);
  expect(stdout).toMatch(/50% ┤ +[\u2801-\u28ff]/);
  expect(stdout).toMatch(/0\.00–0\.02 +2 │█+.*\s+0\.02–0\.90 +0 │\s+0\.90–0\.92 +1 │█\r/);
  expect(stdout.split('\r\n').filter((line) => line.length > 80)).toEqual([]);
});

test.runIf(onLinux)('a shell reads a command line back word for word', () => {
  const odd = ['a b', "it's", '$(x) `y` *', '~', "tab\t'\\\u202e\n"];
  const options = { text: odd, where: { Type: 1 }, noHeader: true, seed: 1, stem: undefined };
  const line = commandLine('pairs', ['-x.csv', '-'], options);
  const words = execFileSync('bash', ['-c', `twinsift() { printf '%s\\0' "$@"; }; ${line}`], { encoding: 'utf8' });
  const texts = odd.flatMap((word) => ['--text', word]);
  expect(words.split('\0')).toEqual(['pairs', './-x.csv', '-', ...texts, '--where', 'Type=1', '--no-header', '']);
});
