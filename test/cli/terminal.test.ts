import { expect } from 'vitest';
import { progressLine } from '../../src/cli/progress.js';
import { CHAIN_CSV } from './samples.js';
import { onLinux, test } from './sandbox.js';

// util-linux's `script` lends the binary a terminal.
test.runIf(onLinux)('a terminal gets a table and a summary that fit its width', async ({ box }) => {
  box.write({ 'in.csv': CHAIN_CSV });
  const { stdout } = await box.shell(`script -qec 'stty cols 60; twinsift pairs in.csv --show text' /dev/null`);
  // A slow run shows a progress bar first, and erases it.
  const screen = stdout.split('\r\n').map((line) => line.split('\r\x1b[K').at(-1)!);
  expect(screen[0]).toMatch(/^id_a {2}id_b {2}similarity {2}text_a +text_b$/);
  expect(screen[1]).toMatch(/^a +b +0\.818182 {2}w1 w2.*… +w2 w3.*…$/);
  expect(screen.at(-2)).toMatch(/^Result +2 pairs/);
  expect(screen.filter((line) => line.length > 60)).toEqual([]);
});

test('the progress bar shows bytes, rate and time left', () => {
  const progress = { stage: 'reading', unit: 'bytes', done: 50 << 20 } as const;
  expect(progressLine({ ...progress, total: 200 << 20 }, 2)).toBe(
    'Reading  █████░░░░░░░░░░░░░░░  50 MB of 200 MB  25 MB/s  6.0 s left',
  );
  expect(progressLine(progress, 2)).toBe('Reading  50 MB  25 MB/s');
});
